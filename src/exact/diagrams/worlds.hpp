#pragma once

#include <span>
#include <vector>

#include "bdd.hpp"
#include "circuit/circuit.hpp"

namespace haply {

/// Sets of worlds as decision diagrams. A choice of n outcomes has n - 1 levels, and its outcome is the first that is
/// true.
class Worlds {
 public:
  /// `order` lists the choices from the top down.
  Worlds(const GroundProgram& program, const std::vector<Id>& order);

  /// The worlds that have an outcome.
  Bdd with(Id outcome);
  /// Adds to a circuit a scalar for the weight of each set. Nothing is subtracted, so small weights stay precise.
  std::vector<Id> weigh(std::span<const Bdd> sets, Circuit& circuit, Budget& budget) const;

  Bdds bdds;

 private:
  /// What is left of a set for each outcome of the choice at its top.
  void branch(Bdd set, std::vector<Bdd>& branches) const;

  const GroundProgram& program_;
  std::vector<Id> first_levels_;
  std::vector<Id> choices_;  ///< By level.
};

/// The choices in the order in which a search from the queries and the evidence meets them.
std::vector<Id> choices_depth_first(const Problem& problem);
std::vector<Id> choices_breadth_first(const Problem& problem);

}  // namespace haply
