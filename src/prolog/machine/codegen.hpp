#pragma once

#include "program/analysis/goal.hpp"

namespace haply {

/// Compiles a clause. The program keeps the code.
const Instruction* generate_code(Program& program, const FlatClause& clause);

}  // namespace haply
