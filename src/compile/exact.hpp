#pragma once

#include <functional>
#include <string>

#include "circuit/marginals.hpp"
#include "haply/strategy.hpp"

namespace haply {

struct ExactOptions {
  Strategy strategy = Strategy::Auto;
  /// Names the predicate of an atom, for progress reports and for errors at a limit.
  std::function<std::string(Term atom)> predicate_of;
  /// Told how each independent part was answered.
  std::function<void(const std::string& method)> on_part;
};

/// The probability of the evidence, and of each query given it. It may throw UndefinedAtom.
Marginals solve_exactly(const Problem& problem, const ExactOptions& options, Budget& budget);

}  // namespace haply
