#pragma once

#include "body.hpp"
#include "rewriter.hpp"

namespace haply {

/// The passes in the order in which they run: the function, the name of its shortcut, and the callers that it serves.
/// A pass changes `body.goals` to goals with the same answers in every world, and says whether it changed anything.
/// It may take for granted that the clause has no effects: if it has, the change is dropped.
// clang-format off
#define HAPLY_EACH_PASS(PASS)                                            \
  PASS(linearize_closure,      "linear-closure",    Serves::All)          \
  PASS(guard_lists,            "guarded-lists",     Serves::Answers)      \
  PASS(drop_unread_arguments,  "unread-arguments",  Serves::Answers)      \
  PASS(drop_loop_checks,       "loop-checks",       Serves::Answers)      \
  PASS(factor_right_linear,    "right-linear-factoring", Serves::AllAnswers) \
  PASS(order_joins,            "join-order",        Serves::Answers)      \
  PASS(sum_as_it_goes,         "partial-sums",      Serves::Answers)      \
  PASS(split_joins,            "split-joins",       Serves::Answers)      \
  PASS(solve_equations,        "solved-equations",  Serves::AllAnswers)
// clang-format on

enum class Serves {
  All,
  Answers,     ///< Those that cannot tell the order and the number of proofs.
  AllAnswers,  ///< Of those, the ones that do not cut the search off.
};

#define HAPLY_DECLARE_PASS(function, name, serves) bool function(Body& body);
HAPLY_EACH_PASS(HAPLY_DECLARE_PASS)
#undef HAPLY_DECLARE_PASS

}  // namespace haply
