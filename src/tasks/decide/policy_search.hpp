#pragma once

#include "score.hpp"

namespace haply {

/// The options of a decision with one head.
inline constexpr Id kTaken = 0;
inline constexpr Id kLeft = 1;

/// The best policy so far. The searches keep it up to date, so that it is of use at a limit.
struct Incumbent {
  Policy policy;
  ScoreParts parts{-HUGE_VAL};

  [[nodiscard]] double score() const;
  /// By how much some parts surely exceed its own: the sum of their differences, less what rounding may have put into
  /// those that differ. It is relative throughout, so utilities may have any scale.
  [[nodiscard]] double lead_of(const ScoreParts& rival) const;
  /// Takes the score's policy if that leads.
  bool offer(Score& candidate);
};

/// Changes one decision at a time while that gains: first from no action, then from random policies.
void climb_hills(Score& score, std::size_t runs, std::uint64_t seed, Incumbent& best);

/// Improves a whole policy until it is optimal.
void find_optimum(Score& score, Incumbent& best, Budget& budget);

/// The same for one group of decisions in whose parts the score is concave. See concave_search.cpp.
void follow_tangents(Score& score, std::span<const Id> decisions, Incumbent& best, Budget& budget);

/// Drops the actions that gain nothing.
void prefer_inaction(Score& score, Incumbent& best);

}  // namespace haply
