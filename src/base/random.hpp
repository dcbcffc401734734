#pragma once

#include <bit>
#include <cstdint>

namespace haply {

/// SplitMix64. Each pair of a seed and a stream gives its own sequence, so that work can be shared out freely.
class Random {
 public:
  using result_type = std::uint64_t;

  explicit Random(std::uint64_t seed = 0, std::uint64_t stream = 0)
      : state_(scramble(scramble(seed + kStep) ^ stream)) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()() { return scramble(state_ += kStep); }
  /// From 0 up to, but without, 1.
  double uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }

  /// A place from 0 to `count` - 1, in proportion to weights that sum to `total`. One of weight 0 is never picked.
  template <typename WeightOf>
  std::uint32_t pick(std::uint32_t count, WeightOf weight_of, double total = 1) {
    double left = uniform() * total;
    std::uint32_t picked = 0;
    for (std::uint32_t place = 0; place < count && left >= 0; ++place) {
      const double weight = weight_of(place);
      if (weight > 0) picked = place;
      left -= weight;
    }
    return picked;
  }

 private:
  static constexpr std::uint64_t kStep = 0x9E3779B97F4A7C15ULL;

  static constexpr std::uint64_t scramble(std::uint64_t word) {
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL;
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL;
    return word ^ (word >> 31);
  }

  std::uint64_t state_;
};

}  // namespace haply
