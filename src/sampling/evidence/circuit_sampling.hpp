#pragma once

#include "circuit/evaluation.hpp"
#include "ground/worlds/block.hpp"
#include "haply/real.hpp"

namespace haply {

/// Draws worlds in proportion to their weight in a circuit: from the root down, each world takes one term of each sum
/// by its value, and both factors of each product. The worlds of a block that meet at a node go on together.
class CircuitSampling {
 public:
  CircuitSampling(Circuit circuit, Budget& budget);
  CircuitSampling(const CircuitSampling&) = delete;
  CircuitSampling& operator=(const CircuitSampling&) = delete;
  ~CircuitSampling() = default;

  [[nodiscard]] Real weight() const { return weight_; }
  /// Decides the choices that matter in each world. `outcomes` are the block's, by origin. Threads may share it.
  void draw(Block& block, std::span<const Id> outcomes, Random& random, Budget& budget) const;

 private:
  class Descent;

  Circuit circuit_;
  Evaluation<Arithmetic<Real>> evaluation_;
  Real weight_;
  std::vector<const Real*> values_;              ///< By table.
  std::vector<Lists<std::pair<Id, Id>>> terms_;  ///< By table, unless it is dense.
  std::vector<Id> origins_;                      ///< By scalar.
};

}  // namespace haply
