#pragma once

#include <functional>
#include <string>

#include "fact_source.hpp"

namespace haply {

struct TableOptions {
  /// A heading, a number from 1, "none", or empty to recognise it.
  std::string probability_column;
  /// Whether the first row is a header whatever it looks like.
  bool has_header = false;
  std::function<void(const std::string& message, const Location& location)> warn;
};

/// Each row of a CSV, TSV or blank-separated file becomes a fact.
void add_table_facts(Program& program, const FactSource& source, Symbol name, const TableOptions& options);

}  // namespace haply
