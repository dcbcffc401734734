#pragma once

#include <deque>

#include "bound.hpp"

namespace haply {

/// Certain bounds on the probability of a problem's one query, given its evidence. It may have open atoms.
/// With a = P(query, evidence) and b = P(not query, evidence), the answer a / (a + b) rises with a and falls with b. So
/// its lower bound takes a from below and b from above, and its upper bound the reverse. Nothing is subtracted.
class AnytimeBounds {
 public:
  explicit AnytimeBounds(Problem problem) : problem_(std::move(problem)) {}

  /// Works for about the allowance, or until the bounds are that close.
  /// It may throw ImpossibleEvidence and, if nothing is open, UndefinedAtom.
  void tighten(double width, double allowance, Budget& budget);

  [[nodiscard]] Real lower() const { return lower_; }
  [[nodiscard]] Real upper() const { return upper_; }
  /// The probability of the evidence, if it has been found.
  [[nodiscard]] std::optional<Real> evidence() const { return evidence_; }
  [[nodiscard]] bool is_within(double width) const { return !(lower_ + width < upper_); }
  /// Whether only more grounding can tighten it.
  [[nodiscard]] bool is_final() const;

 private:
  void add_bounds(Literal literal, Budget& budget);
  void combine();

  Problem problem_;
  /// From below and from above: on the query with the evidence, then, if there is any, on its negation with it.
  std::deque<Bound> bounds_;
  Real lower_ = 0;
  Real upper_ = 1;
  std::optional<Real> evidence_;
};

}  // namespace haply
