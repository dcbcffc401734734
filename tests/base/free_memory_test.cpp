#include "base/free_memory.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <map>
#include <string>

namespace haply {
namespace {

/// On a machine that has 1,024,000 bytes available, and these files.
std::size_t free_memory_with(std::map<std::string, std::string> files) {
  const std::filesystem::path root =
      std::filesystem::temp_directory_path() / ("haply-groups-" + std::to_string(getpid()));
  files.emplace("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 1000 kB\n");
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  }
  const std::size_t bytes = free_memory(root);
  std::filesystem::remove_all(root);
  return bytes;
}

TEST(FreeMemory, IsWhatTheSystemHasUnlessAGroupHasLess) {
  EXPECT_EQ(free_memory_with({}), 1024000);
  EXPECT_EQ(free_memory_with({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "max"}}), 1024000);
  EXPECT_EQ(free_memory_with({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "2000000"}}), 1024000);
  EXPECT_EQ(free_memory_with({{"proc/self/cgroup", "0::/unseen\n"}, {"sys/fs/cgroup/memory.max", "500"}}), 500);
}

TEST(FreeMemory, IsTheLeastThatIsLeftInTheGroupsAbove) {
  EXPECT_EQ(free_memory_with({{"proc/self/cgroup", "0::/job/step\n"},
                              {"sys/fs/cgroup/job/step/memory.max", "800"},
                              {"sys/fs/cgroup/job/step/memory.current", "100"},
                              {"sys/fs/cgroup/job/memory.max", "1000"},
                              {"sys/fs/cgroup/job/memory.current", "700"},
                              {"sys/fs/cgroup/job/memory.stat", "anon 640\nactive_file 10\ninactive_file 50\n"}}),
            360);
}

TEST(FreeMemory, KnowsTheFirstVersionOfGroups) {
  EXPECT_EQ(free_memory_with({{"proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/job\n"},
                              {"sys/fs/cgroup/memory/other/memory.limit_in_bytes", "5"},
                              {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"},
                              {"sys/fs/cgroup/memory/job/memory.limit_in_bytes", "900"},
                              {"sys/fs/cgroup/memory/job/memory.usage_in_bytes", "300"},
                              {"sys/fs/cgroup/memory/job/memory.stat", "inactive_file 1\ntotal_inactive_file 20\n"}}),
            620);
}

}  // namespace
}  // namespace haply
