#pragma once

#include <array>
#include <optional>

#include "base/budget.hpp"
#include "ground/ground_program.hpp"
#include "prolog/services.hpp"

namespace haply {

/// Which of the literals can hold together. Many proofs from few facts have far fewer than 2^n such subsets.
/// This is the shortcut "possible-subsets". Condition: no atom is open or undefined, so the diagrams say it exactly.
/// Nothing if it would take longer to tell than to try them all. The literals' atoms must have all their rules.
std::optional<SubsetTree> possible_subsets(const GroundProgram& program, std::span<const Literal> literals,
                                           Budget& budget);

}  // namespace haply
