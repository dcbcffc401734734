#pragma once

#include "program/analysis/goal.hpp"

namespace haply {

/// Compiles a clause. The program keeps the code.
const Instruction* compile_clause(Program& program, const FlatClause& clause);

}  // namespace haply
