#pragma once

#include <optional>

#include "base/budget.hpp"
#include "ground/recursion.hpp"

namespace haply {

/// What a simplified problem must have in common with the original.
enum class Preserving {
  Answers,  ///< The probability of the evidence, and of each query given it.
  Worlds,   ///< The truth of each query and observation in every world, whatever the weights are.
};

/// Runs `propagate` and, if there is recursion, the passes that base/pass_list.hpp lists.
Problem simplify(const Problem& problem, Preserving preserving, Budget& budget);

/// Propagates what is certain, drops redundant bodies and what is irrelevant, and merges plainly equal atoms.
/// Atoms keep their meaning, so the result can be shown to users.
Problem propagate(const Problem& problem, Preserving preserving, Budget& budget);

/// The one pass that is also used alone. See tie_arcs.cpp.
std::optional<Problem> tie_opposite_arcs(const Problem& problem, const Recursion& recursion, Budget& budget);

/// The problem with each atom replaced, where it is used, by the one that `replacements` gives.
Problem substitute(const Problem& problem, const std::vector<Id>& replacements);

/// For each choice, how often its outcomes stand in bodies, queries and evidence.
std::vector<Id> count_uses(const Problem& problem);

}  // namespace haply
