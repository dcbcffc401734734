#pragma once

#include "proofs/selection.hpp"

namespace haply {

/// k-optimal (Renkens, Van den Broeck and Nijssen): each proof is the one that adds most to those before it.
///
/// A proof adds its probability times that of no chosen proof holding given its facts. A decision diagram of the chosen
/// proofs gives that second factor for any partial proof, and the A* search takes it as a penalty. More facts or more
/// chosen proofs only lower what is added, so one search serves all steps.
///
/// Where countless proofs add nearly the same, that search does not end. After a fixed amount of work,
/// `add_by_reweighting` chooses the rest (the shortcut "reweighted-greedy"). Any proofs give a lower bound, so only how
/// tight it is depends on that. Greed can also lose to the likeliest proofs; then those are the result.
void select_greedily(const GroundProgram& program, Literal goal, Cost reach, const SelectionRule& rule,
                     Selection& selection, Budget& budget);

}  // namespace haply
