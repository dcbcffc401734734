#pragma once

#include <filesystem>
#include <string>

#include "base/budget.hpp"

namespace haply {

/// A gzipped file is unpacked.
std::string read_bytes(const std::filesystem::path& path, Budget& budget);

/// Turns a file's bytes into UTF-8 with `\n` line ends and no byte-order mark.
/// It recognises UTF-8 and UTF-16, and reads what is neither as Windows-1252.
std::string decode_text(std::string bytes, const std::string& name);

}  // namespace haply
