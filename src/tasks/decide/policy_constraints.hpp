#pragma once

#include <optional>

#include "score.hpp"

namespace haply {

struct ScoredPolicy {
  Policy policy;
  double score = 0;
};

/// The shortcut "policy-constraints": finds the best policy as the likeliest world of a program without chance.
///
/// Call an atom decided if it hangs on decisions alone, as `too_heavy` does in a knapsack. Each utility is a function
/// of the decided atoms that it reads, so it becomes a table of soft constraints on them. One circuit of the decided
/// atoms' rules and those constraints, evaluated with max and plus, gives the optimum. For a knapsack that is the
/// textbook's dynamic program over the loads.
///
/// Condition: no loop goes through negation, each observation hangs on decisions alone or on none, and each utility
/// reads few decided atoms. It returns nothing if that fails, if no decided atom hangs on several decisions, or if the
/// circuit is too much work. It may throw ImpossibleEvidence.
std::optional<ScoredPolicy> policy_by_constraints(const DecisionProblem& source, Budget& budget);

}  // namespace haply
