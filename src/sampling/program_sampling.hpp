#pragma once

#include <deque>

#include "sampling/estimate.hpp"
#include "sampling/evidence/circuit_sampling.hpp"
#include "sampling/evidence/weighting.hpp"

namespace haply {

/// Program sampling (Kimmig's thesis, chapter 4): samples the worlds of a ground program in which its evidence holds.
///
/// Common evidence is met by rejection. Rare evidence is compiled, and the worlds are drawn from its circuit. Where
/// that is too large they are weighted, and where the weights collapse they come from Markov chains. Pilot runs decide,
/// whose worlds are not used again, so each way has the same result in the limit.
class ProgramSampling {
 public:
  enum class Conditioning { Rejection, Circuit, Weighting, Annealing };

  ProgramSampling(Problem problem, std::uint64_t seed, Budget& budget, std::optional<Conditioning> forced = {});

  /// Evaluates a block without Markov chains, and returns the worlds that count. It fills in any weights.
  Bits draw(Block& block, std::uint64_t number, LogWeights& weights, Budget& budget) const;
  [[nodiscard]] Sampler sampler() const;
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] bool is_weighted() const { return weighting_.has_value(); }
  /// The probability of the evidence.
  [[nodiscard]] Real evidence(const Tally& tally) const {
    return known_evidence_ * tally.weight / static_cast<double>(tally.tried);
  }

 private:
  Conditioning choose(Budget& budget);
  double effective_share(Id blocks, Budget& budget) const;
  bool compile_evidence(double allowance, Budget& budget);
  Tally count(Block& block, std::uint64_t number, std::uint64_t most, Budget& budget) const;

  Problem problem_;
  Plan plan_;
  std::uint64_t seed_;
  Conditioning conditioning_ = Conditioning::Rejection;
  std::deque<CircuitSampling> circuits_;
  std::vector<Id> outcomes_;  ///< By origin.
  Real known_evidence_ = 1;
  std::optional<Weighting> weighting_;
  std::optional<Weighting> weighting_of_chains_;
};

}  // namespace haply
