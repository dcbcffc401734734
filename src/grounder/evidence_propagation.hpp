#pragma once

#include <vector>

#include "grounder.hpp"

namespace haply {

/// The places of the observations, each after those of the predicates that it calls.
std::vector<Id> from_the_bottom_up(Engine& engine, std::span<const Subject> evidence);

/// Unit propagation from observed literals down their rules, so that grounding can skip what they rule out. After
/// `evidence(tile(1,red))`, no derivation goes on through `tile(1,blue)`.
///
/// Shortcut "evidence-pruning". A literal that the evidence implies false is false in every world that counts, so to
/// drop its derivations changes no atom in those worlds. The condition is that the rules below the evidence are final
/// and two-valued, with no open atom and no loop through negation, and that all results are conditioned on the
/// evidence.
class EvidencePropagation {
 public:
  EvidencePropagation(const GroundProgram& program, Assumptions& assumptions, Budget& budget)
      : program_(program), assumptions_(assumptions), budget_(budget) {}

  /// The literal's rules must be complete.
  void observe(Literal literal);
  /// Looks again at the rules that did not decide anything, in the light of later observations.
  void revisit();

 private:
  [[nodiscard]] bool is_true(Literal literal) const { return literal == kAlways || assumptions_.is_excluded(~literal); }
  void imply(Literal literal);
  void propagate();
  void follow_outcome(Literal literal);
  /// These two return whether nothing more can follow from the atom.
  bool follow_true_atom(Id atom);
  bool follow_false_atom(Id atom);

  const GroundProgram& program_;
  Assumptions& assumptions_;
  Budget& budget_;
  std::vector<Literal> queue_;
  std::vector<Literal> undecided_;
};

}  // namespace haply
