#pragma once

#include <filesystem>

#include "loader.hpp"

namespace haply {

/// A file of data, and the directive that loads it.
struct FactSource {
  std::filesystem::path path;
  Id module;
  Position position;
};

/// Each row of a CSV, TSV or blank-separated file becomes a fact. What `format` leaves open is as the loader says.
void add_table_facts(Program& program, const Loader& loader, const FactSource& source, Symbol name, TableFormat format);

/// Each table and view of a database becomes a predicate.
void add_sqlite_facts(Program& program, const Loader& loader, const FactSource& source);

}  // namespace haply
