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

/// Runs all the passes below.
Problem simplify(const Problem& problem, Preserving preserving, Budget& budget);

/// Propagates what is certain, drops redundant bodies and what is irrelevant, and merges plainly equal atoms.
/// Atoms keep their meaning, so the result can be shown to users.
Problem propagate(const Problem& problem, Preserving preserving, Budget& budget);

// Each of the following returns nothing if it finds nothing to gain.

/// Merges atoms that derive each other with no further condition, as the ends of a certain edge do.
std::optional<Problem> merge_equivalent(const Problem& problem);

/// Treats linear recursion as an automaton whose letters are the rest of each body, and makes it deterministic.
/// `path :- odd. path :- even.` over two mutually recursive predicates becomes the plain closure.
std::optional<Problem> determinize(const Problem& problem, const Recursion& recursion, Budget& budget);

/// Merges recursive atoms that no unfolding of their rules can tell apart.
std::optional<Problem> merge_bisimilar(const Problem& problem, const Recursion& recursion, Budget& budget);

/// Where `a :- b, f.` and `b :- a, g.` have facts of their own with one probability, uses f for both.
/// Only the atom derived first can use its fact, so no answer changes; and an undirected network is far cheaper.
std::optional<Problem> tie_opposite_arcs(const Problem& problem, const Recursion& recursion);

/// The problem with each atom replaced, where it is used, by the one that `replacements` gives.
Problem substitute(const Problem& problem, const std::vector<Id>& replacements);

/// For each choice, how often its outcomes stand in bodies, queries and evidence.
std::vector<Id> count_uses(const Problem& problem);

}  // namespace haply
