#include "definition.hpp"

namespace haply {

void Definition::clear() {
  bodies_.clear();
  kept_.clear();
}

void Definition::add(std::span<const Literal> body) { kept_.push_back(bodies_.add(body)); }

bool Definition::extends_another(Id id) const {
  // Comparing all pairs would be quadratic, and missing a redundant body does no harm.
  constexpr int kMostCompared = 16;
  const std::span<const Literal> body = bodies_[id];
  for (const Literal literal : body) {
    auto other = std::ranges::lower_bound(sorted_, literal, {}, [&](Id shorter) { return bodies_[shorter].back(); });
    for (int i = 0; i < kMostCompared && other != sorted_.end() && bodies_[*other].back() == literal; ++i, ++other) {
      if (bodies_[*other].size() < body.size() && std::ranges::includes(body, bodies_[*other])) return true;
    }
  }
  return false;
}

void Definition::drop_redundant() {
  sorted_ = kept_;
  if (kept_.size() < 2) return;
  const auto [shortest, longest] = std::ranges::minmax(kept_, {}, [&](Id id) { return bodies_[id].size(); });
  if (bodies_[shortest].empty()) {
    sorted_ = kept_ = {shortest};
    return;
  }
  std::sort(sorted_.begin(), sorted_.end(), [&](Id a, Id b) {
    const auto x = bodies_[a];
    const auto y = bodies_[b];
    const auto order = std::lexicographical_compare_three_way(x.rbegin(), x.rend(), y.rbegin(), y.rend());
    return std::is_eq(order) ? a < b : std::is_lt(order);
  });
  const auto repeats = std::unique(sorted_.begin(), sorted_.end(),
                                   [&](Id a, Id b) { return std::ranges::equal(bodies_[a], bodies_[b]); });
  sorted_.erase(repeats, sorted_.end());
  if (bodies_[shortest].size() < bodies_[longest].size()) {
    kept_.clear();
    std::ranges::copy_if(sorted_, std::back_inserter(kept_), [&](Id id) { return !extends_another(id); });
    sorted_ = kept_;
  } else if (sorted_.size() == kept_.size()) {
    return;
  }
  kept_ = sorted_;
  std::sort(kept_.begin(), kept_.end());
}

const std::vector<Literal>& Definition::signature() {
  signature_.clear();
  for (const Id id : sorted_) {
    signature_.insert(signature_.end(), bodies_[id].begin(), bodies_[id].end());
    signature_.push_back(kNever);
  }
  return signature_;
}

}  // namespace haply
