#pragma once

// The passes that simplify a recursive ground program, in the order in which they run. Each is a shortcut.
// A new one is a line here, and a file in ground/passes that defines
//
//     std::optional<Problem> function(const Problem& problem, const Recursion& recursion, Budget& budget);
//
// It gets a program that `propagate` has tidied, and returns nothing if it finds nothing to gain. The third column says
// what it preserves: Worlds, or only Answers.
// clang-format off
#define HAPLY_SIMPLIFYING_PASSES(PASS) \
  PASS(merge_equivalent, "equivalent-atoms", Worlds, "merges atoms that derive each other unconditionally") \
  PASS(determinize, "determinization", Worlds, "makes linear recursion a deterministic automaton") \
  PASS(merge_bisimilar, "bisimulation", Worlds, "merges recursive atoms whose rules unfold alike") \
  PASS(tie_opposite_arcs, "opposite-arcs", Answers, "gives opposite arcs of equal probability one fact")
// clang-format on
