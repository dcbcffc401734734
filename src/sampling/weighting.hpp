#pragma once

#include "ground/worlds/block.hpp"
#include "haply/real.hpp"

namespace haply {

/// Likelihood weighting. Where an observation hinges on a choice that nothing has read yet, that choice is drawn from
/// the outcomes that agree with it, and the world weighs what those outcomes weigh.
class Weighting {
 public:
  explicit Weighting(const Plan& plan);

  /// Evaluates a block that has just been started, and gives the weight of each of its worlds.
  void evaluate(Block& block, Random& random, std::span<Real> weights) const;

 private:
  void weigh(Literal observed, Block& block, Random& random, std::span<Real> weights) const;
  void restrict(std::span<const Literal> literals, Id lane, Block& block, Random& random, Real& weight) const;

  const GroundProgram& program_;
  std::vector<std::pair<Id, Literal>> observed_;  ///< Each with the step before which it is weighed.
};

/// Adds what the evidence plainly implies to it, such as the body of an observed atom's only rule.
void propagate_evidence(Problem& problem);

}  // namespace haply
