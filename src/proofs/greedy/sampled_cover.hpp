#pragma once

#include "base/budget.hpp"
#include "base/id_table.hpp"
#include "ground/worlds/bits.hpp"
#include "proofs/partial_world.hpp"

namespace haply {

/// Estimates how likely it is that none of some proofs holds, given the literals of another. It counts in fixed sampled
/// worlds, a bit each, so its cost grows with the length of the proofs however they overlap. It only guides choices.
class SampledCover {
 public:
  SampledCover(const GroundProgram& program, Budget& budget) : program_(program), budget_(budget), given_(program) {}

  void add(const GroundProof& proof);
  /// It is never 0.
  double uncovered(const GroundProof& given);
  /// For each literal of the proofs: the factor by which it lowers `uncovered`, beside the other given literals.
  std::vector<std::pair<Literal, double>> factors(const GroundProof& given);

 private:
  static constexpr Id kBlocks = 32;

  void condition_on(const GroundProof& given);
  [[nodiscard]] Literal literal_at(Id place) const { return Literal::from_code(static_cast<Id>(literals_.key(place))); }

  const GroundProgram& program_;
  Budget& budget_;
  KeyNumbering literals_;
  std::array<std::vector<Bits>, kBlocks> worlds_;  ///< By block and literal: where it holds.
  Lists<Id> proofs_;
  PartialWorld given_;
  // Of the proofs that agree with what is given:
  std::vector<Id> live_;
  Lists<Id> rests_;  ///< Their literals that are not given.
};

}  // namespace haply
