#pragma once

#include "context.hpp"
#include "proofs/bounds/anytime_bounds.hpp"
#include "proofs/proof_diagram.hpp"
#include "proofs/selection.hpp"

namespace haply {

/// One query, while proofs and bounds are sought for it.
struct QueryState {
  Subject subject;
  Problem problem;  ///< With the evidence.
  Cost reach = kImpossible;
  std::shared_ptr<const std::vector<OutcomeSource>> sources;  ///< By the origins of its outcomes.
  bool is_partial = true;
  bool is_done = false;

  /// What the proofs refer to: the query alone, simplified.
  Problem alone;
  Selection selection;
  bool has_proofs = false;
  std::optional<AnytimeBounds> bounds;
  Id diagram_size = 0;
  Real lower = 0;
  Real upper = 1;
};

struct DeepeningOptions {
  bool wants_cuts = false;
  bool needs_whole = false;  ///< Whether to ground everything at once.
  Labels labels = Labels::Probabilities;
  /// May change the weights of each grounding.
  std::function<void(GroundProgram& program, const std::vector<OutcomeSource>& sources)> reweigh;
};

/// Grounds ever more, and gives each query more work, until `advance` has called them all done.
/// It fills `states` as it goes, so that they are of use at a limit. The queries run on all threads.
void deepen_until_done(Context& context, Goals goals, const DeepeningOptions& options, std::deque<QueryState>& states,
                       const std::function<void(QueryState&, double allowance, Budget&)>& advance);

/// Unless that has been done. Returns whether more grounding would not change them.
bool find_proofs(QueryState& state, const SelectionRule& rule, Budget& budget);

SelectionRule selection_rule(Method method, std::size_t count);

}  // namespace haply
