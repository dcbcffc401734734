#pragma once

#include <vector>

#include "program/program.hpp"

namespace haply {

/// A goal of a body that has no control constructs left.
struct Goal {
  enum class Kind { Call, Condition, Negated, Mark, Cut, Commit };

  Kind kind;
  Term term;  ///< The goal, or the variable that holds a mark.
  Predicate* predicate = nullptr;
  bool precedes_cut = false;
};

struct FlatClause {
  Predicate* predicate;
  Term head;
  std::vector<Goal> goals;
  Id variable_count;
  Position position;
};

/// The program keeps the code.
inline const Instruction* generate_code(Program& program, const FlatClause& clause) {
  return program.code_generator(program, clause);
}

/// Whether the functor is rewritten before compiling, so that calling it means compiling a body.
bool is_control(Term term);

/// Whether a cut stands anywhere among the body's control constructs.
bool may_cut(Term body);

}  // namespace haply
