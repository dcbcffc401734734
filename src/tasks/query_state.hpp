#pragma once

#include "context.hpp"
#include "proofs/bounds/anytime_bounds.hpp"
#include "proofs/proof_diagram.hpp"
#include "proofs/selection.hpp"
#include "sampling/estimate.hpp"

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
  /// Of the proofs, while they are being weighed. What it has built serves the next attempt.
  std::unique_ptr<ProofDiagram> diagram;
  Id diagram_size = 0;
  int attempts_to_weigh = 0;
  /// Where the proofs could not be weighed exactly.
  std::optional<Estimates> sampled;
  std::string sampler;
  Real lower = 0;
  Real upper = 1;
};

struct DeepeningOptions {
  bool wants_cuts = false;
  bool needs_whole = false;  ///< Whether to ground everything at once.
  Labels labels = Labels::Probabilities;
  /// May change the weights of each grounding.
  std::function<void(GroundProgram& program, const std::vector<OutcomeSource>& sources)> reweigh;
  /// As in a Cutoff.
  std::size_t path_count = 0;
  std::function<double(Id disjunction)> learned;
};

/// Grounds ever more, and gives each query more work, until `advance` has called them all done.
/// It fills `searches` as it goes, so that they are of use at a limit. The queries run on all threads.
void deepen_until_done(Context& context, Goals goals, const DeepeningOptions& options, std::deque<QueryState>& searches,
                       const std::function<void(QueryState&, double allowance, Budget&)>& advance);

/// Unless that has been done. Returns whether more grounding would not change them.
bool find_proofs(QueryState& search, const SelectionRule& rule, Budget& budget);

/// How many paths of a network are enough for so many proofs, or 0 if that cannot be told.
std::size_t paths_for(const SelectionRule& rule);
SelectionRule selection_rule(Method method, std::size_t count);

}  // namespace haply
