#pragma once

#include "base/budget.hpp"
#include "proofs/partial_world.hpp"

namespace haply {

/// A partial world that knows whether it implies one of the proofs that were found in it before.
///
/// As in a SAT solver, each proof watches one literal: one that the world does not imply, or else the one that it came
/// to imply last. Only a new literal of the watched choice makes it look for another, and taking one back costs
/// nothing.
class FoundProofs {
 public:
  FoundProofs(const GroundProgram& program, Budget& budget)
      : program_(program), budget_(budget), world_(program), watchers_(program.choice_count()) {}

  [[nodiscard]] const PartialWorld& world() const { return world_; }
  [[nodiscard]] bool is_one_implied() const { return implied_from_ != kNone; }

  void push(Literal literal);
  void pop();
  /// Adds the world itself, which must imply no other.
  GroundProof add();

 private:
  struct Watcher {
    Id proof;
    Id place;  ///< Of the watched literal.
  };

  [[nodiscard]] Id choice_of(Literal literal) const { return program_.atom(literal.atom()).choice; }

  const GroundProgram& program_;
  Budget& budget_;
  PartialWorld world_;
  Lists<Literal> proofs_;
  std::vector<std::vector<Watcher>> watchers_;  ///< By choice.
  std::vector<Watcher> visited_;
  Id implied_from_ = kNone;  ///< So many of the world's first literals imply a proof.
};

}  // namespace haply
