#pragma once

#include <filesystem>
#include <string>

#include "base/budget.hpp"

namespace haply {

/// A gzipped file is unpacked.
std::string read_bytes(const std::filesystem::path& path, Budget& budget);

/// Turns a file's bytes into UTF-8 with `\n` line ends and no byte-order mark.
/// Unless an encoding is named, it recognises UTF-8, UTF-16, UTF-32 and what an XML declaration says. What is none of
/// those is read as Windows-1252 if that gives Western text, and is refused otherwise.
std::string decode_text(std::string bytes, const std::string& name, const std::string& encoding = "");

}  // namespace haply
