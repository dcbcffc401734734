#pragma once

#include <filesystem>

#include "program/program.hpp"

namespace haply {

/// A file of data, and the directive that loads it.
struct FactSource {
  std::filesystem::path path;
  Id module;
  Position position;
};

}  // namespace haply
