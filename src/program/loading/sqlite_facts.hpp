#pragma once

#include "fact_source.hpp"

namespace haply {

/// Each table and view of a database becomes a predicate. NULL becomes the atom `null`.
void add_sqlite_facts(Program& program, const FactSource& source);

}  // namespace haply
