#pragma once

#include <array>
#include <optional>

#include "base/budget.hpp"
#include "ground/ground_program.hpp"

namespace haply {

/// A decision on each of some literals in turn. A node has its child for true, then that for false, or kNone where no
/// world agrees. The root is first, children come after their parents, and a leaf has none.
using SubsetTree = std::vector<std::array<Id, 2>>;

/// Which of the literals can hold together. Many proofs from few facts have far fewer than 2^n such subsets.
/// Nothing if it would take longer to tell than to try them all. The literals' atoms must have all their rules.
std::optional<SubsetTree> possible_subsets(const GroundProgram& program, std::span<const Literal> literals,
                                           Budget& budget);

}  // namespace haply
