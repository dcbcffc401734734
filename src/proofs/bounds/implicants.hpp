#pragma once

#include "ground/worlds/block.hpp"

namespace haply {

/// Finds the few choices that settle some literals in one sampled world: those of a proof, or those of a cut.
class Implicants {
 public:
  /// The plan needs all atoms, and no loop through negation.
  explicit Implicants(const Plan& plan);

  /// The choices that it takes beyond those that are `kept`. The goals must hold in that world.
  std::vector<Id> find(Block& block, Id lane, std::span<const Literal> goals, const std::vector<bool>& kept,
                       Budget& budget);

 private:
  [[nodiscard]] double price(Literal outcome) const;
  void derive_cheaply();
  std::vector<Id> collect(std::span<const Literal> goals, bool cuts_early);

  const GroundProgram& program_;
  std::vector<std::span<const Literal>> bodies_;
  std::vector<Id> heads_;
  Lists<Id> readers_;  ///< From each atom to the rules that need it.

  const std::vector<bool>* kept_ = nullptr;
  std::vector<bool> holds_;
  std::vector<Id> cheapest_;  ///< A rule of each true atom. Empty until one is needed.
};

}  // namespace haply
