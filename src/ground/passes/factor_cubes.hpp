#pragma once

#include <optional>

#include "base/budget.hpp"
#include "ground/ground_program.hpp"

namespace haply {

/// The same problem in every world, or nothing if there is little to gain. It comes before `propagate`, which would
/// take far longer on all the rules.
std::optional<Problem> factor_cubes(const Problem& problem, Budget& budget);

}  // namespace haply
