#pragma once

// The passes that rewrite rules, in the order in which they run. Each is a shortcut.
// A new one is a line here, and a file in rewrite/passes that defines
//
//     bool function(Body& body);
//
// It changes `body.goals` to goals with the same answers in every world, and says whether it changed anything. It may
// take for granted that the clause has no effects: if it has, the change is dropped. The third column says which
// demands of rewrite/rewriter.hpp it meets.
// clang-format off
#define HAPLY_REWRITING_PASSES(PASS) \
  PASS(linearize_closure, "linear-closure", kAnswers | kProofs, "makes a rule of transitivity linear") \
  PASS(guard_lists, "guarded-lists", kAnswers, "walks a list of uncertain solutions cell by cell") \
  PASS(table_folds, "tabled-folds", kAnswers, "tables foldl/N over an uncertain goal") \
  PASS(drop_unread_arguments, "unread-arguments", kAnswers | kExplanations, "drops the arguments of a recursion that nobody reads") \
  PASS(drop_loop_checks, "loop-checks", kAnswers, "drops a list of visited nodes where only success is asked") \
  PASS(factor_right_linear, "right-linear-factoring", kAllAnswers, "finds all targets of one source without the targets of each node on the way") \
  PASS(order_joins, "join-order", kAnswers, "runs tests and lookups before the goals that would multiply them") \
  PASS(sum_as_it_goes, "partial-sums", kAnswers, "adds up a sum of many goals' integers as they are found") \
  PASS(split_joins, "split-joins", kAnswers, "splits a rule along its variables") \
  PASS(solve_equations, "solved-equations", kAllAnswers, "looks up the one integer that fits an equation")
// clang-format on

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
