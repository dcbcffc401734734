#pragma once

#include "score.hpp"

namespace haply {

/// The best policy so far. The searches keep it up to date, so that it is of use at a limit.
struct Incumbent {
  Policy policy;
  double score = -HUGE_VAL;

  /// Takes the score's policy if that is better by more than rounding.
  bool offer(Score& candidate);
  [[nodiscard]] bool may_lose_to(double bound) const {
    return bound > score + (std::isinf(score) ? 0 : 1e-11 * (1 + std::abs(score)));
  }
};

/// Changes one decision at a time while that gains: first from no action, then from random policies.
void climb_hills(Score& score, std::size_t runs, std::uint64_t seed, Incumbent& best);

/// Improves a whole policy until it is optimal.
void find_optimum(Score& score, Incumbent& best, Budget& budget);

/// Drops the actions that gain nothing.
void prefer_inaction(Score& score, Incumbent& best);

}  // namespace haply
