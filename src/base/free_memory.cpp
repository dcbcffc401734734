#include "free_memory.hpp"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <optional>
#include <string>

namespace haply {
namespace {

/// The number after a word, or with no word the first. Nothing if it is `max`.
std::optional<std::size_t> number_in(const std::filesystem::path& file, std::string_view key = "") {
  std::ifstream stream(file);
  for (std::string word; !key.empty() && stream >> word && word != key;) {
  }
  std::size_t number = 0;
  return stream >> number ? std::optional(number) : std::nullopt;
}

struct GroupFiles {
  const char* mount;
  const char* limit;
  const char* usage;
  const char* cache;
};
constexpr GroupFiles kVersion1{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"};
constexpr GroupFiles kVersion2{"sys/fs/cgroup", "memory.max", "memory.current", ""};

/// A container may see its own group as the root, so a folder that is not there is passed over.
std::size_t left_in_groups(const std::filesystem::path& root, const GroupFiles& files, std::filesystem::path group) {
  std::size_t least = SIZE_MAX;
  for (group = group.relative_path();; group = group.parent_path()) {
    const std::filesystem::path folder = root / files.mount / group;
    // Version 1 writes "no limit" as a number near 2^63.
    if (const std::optional<std::size_t> limit = number_in(folder / files.limit);
        limit && *limit < std::size_t{1} << 62) {
      std::size_t used = number_in(folder / files.usage).value_or(0);
      for (const char* const kind : {"inactive_file", "active_file"})
        used -= std::min(used, number_in(folder / "memory.stat", std::string(files.cache) + kind).value_or(0));
      least = std::min(least, *limit - std::min(*limit, used));
    }
    if (group.empty()) return least;
  }
}

}  // namespace

std::size_t free_memory(const std::filesystem::path& root) {
  const std::optional<std::size_t> kilobytes = number_in(root / "proc/meminfo", "MemAvailable:");
  std::size_t least =
      kilobytes ? *kilobytes * 1024 : static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is number:controllers:path.
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = "," + line.substr(first + 1, second - first - 1) + ",";
    if (controllers == ",," || controllers.find(",memory,") != std::string::npos)
      least =
          std::min(least, left_in_groups(root, controllers == ",," ? kVersion2 : kVersion1, line.substr(second + 1)));
  }
  return least;
}

}  // namespace haply
