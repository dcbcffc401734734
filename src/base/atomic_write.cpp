#include "haply/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "haply/error.hpp"

namespace haply {
namespace {

namespace fs = std::filesystem;

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) return false;
    text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return true;
}

/// Returns the cause of a failure, or 0.
int replace_file(const fs::path& target, const struct stat* old, std::string_view text) {
  std::string temporary;
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; ++attempt) {
    temporary = (target.parent_path() / fmt::format(".haply-{}-{}", getpid(), attempt)).string();
    descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) return errno;
  }
  if (old != nullptr) fchmod(descriptor, old->st_mode & 0777);
  int cause = write_all(descriptor, text) && fsync(descriptor) == 0 ? 0 : errno;
  if (close(descriptor) != 0 && cause == 0) cause = errno;
  if (cause == 0 && rename(temporary.c_str(), target.c_str()) != 0) cause = errno;
  if (cause != 0) unlink(temporary.c_str());
  return cause;
}

int write_in_place(const fs::path& path, std::string_view text) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int cause = write_all(descriptor, text) ? 0 : errno;
  close(descriptor);
  return cause;
}

}  // namespace

void require_not_input(const fs::path& path, std::span<const fs::path> inputs) {
  for (const fs::path& input : inputs) {
    if (std::error_code ignored; fs::is_regular_file(path, ignored) && fs::equivalent(path, input, ignored)) {
      throw Error(ErrorKind::Usage,
                  fmt::format("{} is an input and will not be overwritten; choose another name", path.string()));
    }
  }
}

void write_file(const fs::path& path, std::string_view text) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  std::error_code unresolved;
  const fs::path target = fs::canonical(path, unresolved);
  const bool is_stream =
      exists && (!S_ISREG(old.st_mode) || path.parent_path() == "/dev" || path.parent_path() == "/dev/fd");
  const int cause =
      is_stream ? write_in_place(path, text) : replace_file(unresolved ? path : target, exists ? &old : nullptr, text);
  if (cause != 0)
    throw Error(ErrorKind::File,
                fmt::format("cannot write {}: {}", path.string(), std::generic_category().message(cause)));
}

}  // namespace haply
