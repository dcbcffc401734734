#pragma once

#include "base/budget.hpp"
#include "ground/ground_program.hpp"

namespace haply {

/// The same problem without loops: a loop of n atoms becomes n rounds of derivation.
/// A loop through negation is refused.
Problem unroll_loops(const Problem& problem, Budget& budget);

}  // namespace haply
