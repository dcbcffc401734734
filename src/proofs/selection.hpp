#pragma once

#include "base/budget.hpp"
#include "proofs/partial_world.hpp"

namespace haply {

struct SelectionRule {
  std::size_t count = 1;
  bool with_ties = false;
  /// Whether each proof is the one that adds most to those before it, rather than the likeliest.
  bool is_greedy = false;
  double least_gain = 0;        ///< A greedy proof must add more, and any other be likelier.
  double allowance = HUGE_VAL;  ///< For the likeliest proofs.
  double exact_greed = 3e7;     ///< The work for which a greedy choice is exact.
};

struct Selection {
  std::vector<GroundProof> proofs;
  bool needs_more_grounding = false;
  bool is_out_of_work = false;
};

/// Fills the selection as it goes, so that it is of use at a limit. `reach` is as for ProofSearch.
void select_proofs(const GroundProgram& program, Literal goal, Cost reach, const SelectionRule& rule,
                   Selection& selection, Budget& budget);

/// The likeliest of some proofs that exclude each other and together cover the goal.
std::vector<GroundProof> exclusive_proofs(const GroundProgram& program, Literal goal, std::size_t count,
                                          Budget& budget);

}  // namespace haply
