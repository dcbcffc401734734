#pragma once

#include <deque>

#include "circuit/traceback.hpp"
#include "sampling/estimate.hpp"
#include "sampling/weighting.hpp"

namespace haply {

/// Samples the worlds of a ground program in which its evidence holds.
class ProgramSampling {
 public:
  /// Each is used where those before it do not serve.
  enum class Conditioning { Rejection, Circuit, Weighting };

  /// With `least` given, it starts at that way of conditioning.
  ProgramSampling(Problem problem, std::uint64_t seed, Budget& budget, Conditioning least = Conditioning::Rejection);

  /// Evaluates a block, and returns the worlds that count. Their weights are filled in only if it is weighted.
  Bits draw(Block& block, std::uint64_t number, std::span<Real> weights) const;
  [[nodiscard]] Sampler sampler() const;
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] bool is_weighted() const { return weighting_.has_value(); }
  /// The probability of the evidence.
  [[nodiscard]] Real evidence(const Tally& tally) const {
    return known_evidence_ * tally.weight / static_cast<double>(tally.tried);
  }

 private:
  bool is_evidence_common(Budget& budget) const;
  bool compile_evidence(Budget& budget);

  Problem problem_;
  Plan plan_;
  std::uint64_t seed_;
  std::vector<Circuit> circuits_;
  std::deque<Evaluation<Arithmetic<Real>>> evaluations_;
  std::vector<Traceback<Arithmetic<Real>>> tracebacks_;
  std::vector<Id> outcomes_;  ///< By origin.
  Real known_evidence_ = 1;
  std::optional<Weighting> weighting_;
};

}  // namespace haply
