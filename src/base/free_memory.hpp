#pragma once

#include <cstddef>
#include <filesystem>

namespace haply {

/// How many more bytes the process can have: the least of what the system has available, and of what is left in its
/// control group and in each group above that, in version 1 or 2. Files that a group only caches count as free.
/// `root` is where /proc and /sys are.
std::size_t free_memory(const std::filesystem::path& root = "/");

}  // namespace haply
