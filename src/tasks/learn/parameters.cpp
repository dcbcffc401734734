#include "parameters.hpp"

namespace haply {

Id Parameters::add_fixed(double weight) {
  const auto [id, is_new] = fixed_.insert(std::bit_cast<std::uint64_t>(weight));
  if (!is_new) return fixed_slots_[id];
  is_given_.push_back(true);
  defaults_.push_back(weight);
  return fixed_slots_.emplace_back(size_of(defaults_) - 1);
}

Id Parameters::add_group(std::span<const std::optional<double>> starts, double mass) {
  const Group group = groups_.emplace_back(Group{size_of(defaults_), size_of(defaults_) + size_of(starts), mass});
  double left = mass;
  for (const std::optional<double>& start : starts) left -= start.value_or(0);
  const auto open_count = static_cast<double>(std::ranges::count(starts, std::optional<double>()));
  for (const std::optional<double>& start : starts) {
    defaults_.push_back(start ? *start : std::max(left, 0.0) / open_count);
    is_given_.push_back(start.has_value());
  }
  normalize(group, defaults_);
  return group.first;
}

void Parameters::normalize(const Group& group, std::span<double> weights) {
  const std::span<double> own = weights.subspan(group.first, group.end - group.first);
  const double total = std::accumulate(own.begin(), own.end(), 0.0);
  for (double& weight : own) weight = group.mass * (total > 0 ? weight / total : 1.0 / size_of(own));
}

std::vector<double> Parameters::start(Random random, bool keeps_starts) const {
  std::vector<double> weights;
  extend_start(weights, 0, random, keeps_starts);
  return weights;
}

void Parameters::extend_start(std::vector<double>& weights, std::size_t first_group, Random& random,
                              bool keeps_starts) const {
  constexpr double kLeastShare = 1e-6;
  weights.insert(weights.end(), defaults_.begin() + size_of(weights), defaults_.end());
  for (const Group& group : std::span(groups_).subspan(first_group)) {
    double open_mass = 0;
    double drawn = 0;
    const auto is_open = [&](Id slot) { return !keeps_starts || !is_given_[slot]; };
    for (Id slot = group.first; slot < group.end; ++slot) {
      if (!is_open(slot)) continue;
      open_mass += std::exchange(weights[slot], 0.1 + random.uniform());
      drawn += weights[slot];
    }
    for (Id slot = group.first; slot < group.end; ++slot)
      weights[slot] = std::max(weights[slot] * (is_open(slot) ? open_mass / drawn : 1), kLeastShare * group.mass);
    normalize(group, weights);
  }
}

}  // namespace haply
