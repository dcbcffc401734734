#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

namespace differential {

/// Seeded draws that are the same with every compiler, provided that no expression draws twice.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : random_(seed), scale_(below(5)) {}

  int below(int count) { return static_cast<int>(random_() % static_cast<std::uint64_t>(count)); }
  int between(int low, int high) { return low + below(high - low + 1); }
  bool one_in(int count) { return below(count) == 0; }
  template <typename T>
  T pick(const std::vector<T>& items) {
    return items[below(static_cast<int>(items.size()))];
  }
  std::string word(const std::vector<std::string>& words) { return pick(words); }
  template <typename T>
  void shuffle(std::vector<T>& items) {
    for (int i = static_cast<int>(items.size()); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

  /// From 1e-15 to 1 - 1e-15, and now and then 0 or 1. Each seed favours one scale, or mixes them.
  std::string label();
  /// For the heads of one clause. They leave nothing, next to nothing, or much.
  std::vector<std::string> labels(int count);
  /// Of either sign, from 1e-15 to 1e15.
  std::string utility();

 private:
  std::int64_t label_units();

  std::mt19937_64 random_;
  int scale_;
};

}  // namespace differential
