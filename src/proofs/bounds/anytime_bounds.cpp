#include "anytime_bounds.hpp"

#include "exact/exact.hpp"

namespace haply {

bool AnytimeBounds::is_final() const {
  return lower_ == upper_ || (!bounds_.empty() && std::ranges::all_of(bounds_, &Bound::is_final));
}

void AnytimeBounds::add_bounds(Literal literal, Budget& budget) {
  std::vector<Literal> literals = problem_.evidence;
  literals.push_back(literal);
  const Problem joint = Extractor(problem_.program).extract({}, literals);
  for (const Outlook outlook : {Outlook::Sure, Outlook::Possible}) bounds_.emplace_back(joint, outlook, budget);
}

void AnytimeBounds::combine() {
  lower_ = bounds_[0].value();
  upper_ = bounds_[1].value();
  if (!problem_.evidence.empty()) {
    if (upper_.is_zero() && bounds_[3].value().is_zero()) throw ImpossibleEvidence();
    const Real most = upper_;
    upper_ = most.is_zero() ? most : most / (most + bounds_[2].value());
    lower_ = lower_.is_zero() ? lower_ : lower_ / (lower_ + bounds_[3].value());
  }
  upper_ = std::min(upper_, Real(1));
  lower_ = std::min(lower_, upper_);
}

void AnytimeBounds::tighten(double width, double allowance, Budget& budget) {
  const bool is_partial = problem_.program.has_open_atom();
  // Where no width will do, all else is only for the case of a limit.
  const double share_of_whole = width == 0 ? 4 : 0.25;
  if (const auto exact = is_partial ? std::nullopt : solve_within(problem_, allowance * share_of_whole, budget)) {
    if (exact->evidence.is_zero()) throw ImpossibleEvidence();
    evidence_ = exact->evidence;
    lower_ = upper_ = exact->probabilities[0];
    return;
  }
  if (bounds_.empty()) {
    add_bounds(problem_.queries[0], budget);
    if (!problem_.evidence.empty()) add_bounds(~problem_.queries[0], budget);
  }
  for (Bound& bound : bounds_) {
    if (is_partial || !problem_.evidence.empty()) bound.try_whole(allowance * share_of_whole, budget);
    combine();
  }
  for (const Turn turn(budget, allowance); turn.left() > 0 && !is_within(width) && !is_final(); combine()) {
    const auto promise = [](const Bound& bound) { return bound.is_final() ? -1 : bound.slack(); };
    // The bound with more to gain gets two steps for one of each other.
    std::ranges::max_element(bounds_, {}, promise)->tighten(allowance / 4, budget);
    for (Bound& bound : bounds_) {
      combine();
      if (!is_within(width)) bound.tighten(allowance / 8, budget);
    }
  }
}

}  // namespace haply
