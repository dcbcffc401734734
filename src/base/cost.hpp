#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <queue>
#include <vector>

namespace haply {

/// Minus the logarithm of a probability, in fixed point, so that equal products tie exactly.
/// One unit is a factor of 1 - 1e-12. Costs order and prune searches; no probability is computed from one.
using Cost = std::int64_t;

inline constexpr Cost kImpossible = Cost{1} << 61;
/// What ruling out one outcome costs beyond its probability. It puts a proof after those that it extends.
inline constexpr Cost kLeastCost = 2;

inline Cost cost_of(double probability) {
  return probability > 0 ? std::max<Cost>(0, std::llround(-std::log(probability) * 0x1p40)) : kImpossible;
}
inline double probability_at(Cost cost) {
  return cost >= kImpossible ? 0 : std::exp(static_cast<double>(cost) * -0x1p-40);
}
constexpr Cost plus(Cost a, Cost b) { return std::min(a + b, kImpossible); }

template <typename T>
using LeastFirst = std::priority_queue<T, std::vector<T>, std::greater<>>;

template <typename T>
T take(LeastFirst<T>& queue) {
  T least = queue.top();
  queue.pop();
  return least;
}

}  // namespace haply
