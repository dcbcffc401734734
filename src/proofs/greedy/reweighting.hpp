#pragma once

#include "proofs/selection.hpp"

namespace haply {

/// Adds minimal proofs that add much to the `chosen` ones, though perhaps not most, until the rule is met.
///
/// It keeps a pool of candidates, at first the `likeliest`, and takes the best of it at each step. What a candidate
/// adds only falls, so only the leader is weighed anew (Minoux's lazy greedy algorithm, 1978). Before each step it
/// seeks more candidates: each fact's probability is lowered by as much as the fact lowers what a good candidate adds,
/// and the likeliest proofs under those weights join the pool. So the search's heuristic knows the chosen proofs.
void add_by_reweighting(const GroundProgram& program, Literal goal, const SelectionRule& rule,
                        std::span<const GroundProof> likeliest, std::vector<GroundProof>& chosen, Budget& budget);

}  // namespace haply
