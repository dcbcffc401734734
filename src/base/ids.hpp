#pragma once

#include <cstddef>
#include <cstdint>

namespace haply {

/// Things are referred to by their 32-bit index in the vector that owns them.
using Id = std::uint32_t;
inline constexpr Id kNone = UINT32_MAX;

template <typename Container>
Id size_of(const Container& container) {
  return static_cast<Id>(container.size());
}

/// Folds one more word into a hash. The high half of the result is the well-mixed one.
constexpr std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word ^ (word >> 32)) * 0x9E3779B97F4A7C15ULL;
  return (hash ^ (hash >> 29)) * 0xBF58476D1CE4E5B9ULL;
}

}  // namespace haply
