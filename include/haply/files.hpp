#pragma once

#include <filesystem>
#include <span>
#include <string_view>

namespace haply {

/// Throws an Error of kind Usage if the path leads to one of the inputs.
void require_not_input(const std::filesystem::path& path, std::span<const std::filesystem::path> inputs);

/// Replaces a file at one stroke: if anything fails, the old one stays whole. Devices and pipes are written to.
void write_file(const std::filesystem::path& path, std::string_view text);

}  // namespace haply
