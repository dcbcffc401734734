#pragma once

#include <array>
#include <bit>

#include "base/ids.hpp"

namespace haply {

/// One truth value in each of the worlds of a block.
struct alignas(64) Bits {
  static constexpr Id kWords = 8;
  static constexpr Id kLanes = 64 * kWords;

  std::array<std::uint64_t, kWords> words{};

  [[nodiscard]] bool operator[](Id lane) const { return (words[lane / 64] >> lane % 64 & 1) != 0; }
  void set(Id lane, bool value = true) {
    words[lane / 64] = (words[lane / 64] & ~(std::uint64_t{1} << lane % 64)) | std::uint64_t{value} << lane % 64;
  }
  [[nodiscard]] Id count() const {
    Id count = 0;
    for (const std::uint64_t word : words) count += std::popcount(word);
    return count;
  }
  [[nodiscard]] bool any() const { return words != Bits().words; }
  template <typename Visit>
  void each(Visit visit) const {
    for (Id i = 0; i < kWords; ++i) {
      for (std::uint64_t word = words[i]; word != 0; word &= word - 1) visit(64 * i + std::countr_zero(word));
    }
  }
  /// No more than so many, from the lowest lane on.
  [[nodiscard]] Bits first(std::uint64_t most) const {
    if (most >= kLanes) return *this;
    Bits kept;
    Id seen = 0;
    each([&](Id lane) { kept.set(lane, seen++ < most); });
    return kept;
  }

  friend Bits operator&(Bits a, const Bits& b) {
    for (Id i = 0; i < kWords; ++i) a.words[i] &= b.words[i];
    return a;
  }
  friend Bits operator~(Bits a) {
    for (std::uint64_t& word : a.words) word = ~word;
    return a;
  }
  friend Bits operator|(const Bits& a, const Bits& b) { return ~(~a & ~b); }
};

}  // namespace haply
