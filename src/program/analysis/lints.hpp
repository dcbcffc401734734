#pragma once

#include "program/loading/loader.hpp"

namespace haply {

/// What is legal in the user's clauses but probably not meant, in the order of the text.
std::vector<std::pair<Position, std::string>> lint(Program& program, Loader& loader);

/// Whether `evidence/2` knows the value.
inline bool is_truth_value(Term value) {
  return value == sym::kTrue || value == sym::kFalse || value == Term::atom(sym::of("none"));
}
/// The warning for one that it does not know.
std::string observes_nothing(const Program& program, Term evidence);

}  // namespace haply
