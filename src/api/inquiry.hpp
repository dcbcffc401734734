#pragma once

#include "api/state.hpp"
#include "proofs/bracket.hpp"
#include "proofs/proof_diagram.hpp"
#include "proofs/selection.hpp"

namespace haply {

/// One query, while proofs and bounds are sought for it.
struct Inquiry {
  Subject subject;
  Problem problem;  ///< With the evidence.
  Cost reach = kImpossible;
  bool is_partial = true;
  bool is_done = false;

  /// What the proofs refer to: the query alone, simplified.
  Problem alone;
  Selection selection;
  bool has_proofs = false;
  std::optional<Bracket> bracket;
  Id diagram_size = 0;
  Real lower = 0;
  Real upper = 1;
};

/// Grounds ever more, and gives each query more work, until `advance` has called them all done.
/// It fills `inquiries` as it goes, so that they are of use at a limit. The queries run on all threads.
void inquire(Context& context, Goals goals, bool wants_cuts, std::deque<Inquiry>& inquiries, const std::function<void(Inquiry&, double allowance, Budget&)>& advance);

/// Unless that has been done. Returns whether more grounding would not change them.
bool find_proofs(Inquiry& inquiry, const SelectionRule& rule, Budget& budget);

SelectionRule selection_rule(Method method, std::size_t count);

}  // namespace haply
