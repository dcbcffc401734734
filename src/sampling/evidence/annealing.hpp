#pragma once

#include "sampling/estimate.hpp"
#include "sampling/evidence/weighting.hpp"

namespace haply {

/// Markov chains that reach the worlds of the evidence by degrees: a sequential Monte Carlo sampler with tempering
/// (Del Moral, Doucet and Jasra, 2006), for where the weights of likelihood weighting collapse.
///
/// A block is 512 chains, which start as plain draws. At temperature t a world weighs its likelihood weight to the
/// power min(t, 1), times a penalty for each observation that it contradicts, which grows with t and is infinite in the
/// end. Each rise of t reweighs the chains, as far as leaves about a third of them effective. They are then resampled,
/// and moved by Metropolis steps that draw some choices anew, so that the chance of a proposal cancels its prior. Such
/// steps would hardly ever try a rare outcome, so others change one choice to any of its outcomes alike.
///
/// The product of the mean weights estimates the probability of the evidence, and the block counts in that proportion.
/// The chains of a block depend on each other but blocks do not, so their differences tell the effective sample size.
class Annealing {
 public:
  Annealing(const Plan& plan, const Weighting& weighting, Budget& budget);

  /// Counts no more than so many chains.
  Tally run(Random random, std::uint64_t most, Budget& budget);

 private:
  struct Chains {
    std::vector<Bits> draws;  ///< Before the weighting changed them.
    std::vector<Bits> queries;
    LogWeights weights;
    std::array<Id, Bits::kLanes> contradictions;
  };

  void evaluate(Chains& chains, Budget& budget);
  [[nodiscard]] double score(const Chains& chains, Id lane, double temperature) const;
  [[nodiscard]] LogWeights gains(double temperature) const;
  [[nodiscard]] double next_temperature() const;
  double resample(const LogWeights& weights);
  Bits decide(const LogWeights& prior_gains, Budget& budget);
  double redraw_some(Budget& budget);
  void change_one(Budget& budget);
  template <typename Visit>
  void mix(Budget& budget, Visit after_step);

  const Problem& problem_;
  const Weighting& weighting_;
  Block block_;
  std::vector<Id> skewed_;  ///< The choices that have a rare outcome and are no switch.
  Random random_;
  Chains chains_{};
  Chains proposed_{};
  double temperature_ = 0;
  double share_redrawn_ = 1;
};

}  // namespace haply
