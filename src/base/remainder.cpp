#include "remainder.hpp"

#include <algorithm>
#include <array>
#include <cfloat>
#include <charconv>
#include <cmath>

namespace haply {
namespace {

__extension__ using Fixed = __int128;
constexpr int kPlaces = 36;

struct Decimal {
  Fixed units = 0;  ///< Of 10^-kPlaces.
  int digits = 0;
};

Decimal shortest_decimal(double label) {
  std::array<char, 32> text{};
  const char* const end = std::to_chars(text.begin(), text.end(), label, std::chars_format::scientific).ptr;
  Decimal decimal;
  const char* at = text.data();
  for (; *at != 'e'; ++at) {
    if (*at == '.') continue;
    decimal.units = decimal.units * 10 + (*at - '0');
    ++decimal.digits;
  }
  int exponent = 0;
  std::from_chars(at + (at[1] == '+' ? 2 : 1), end, exponent);
  for (int shift = kPlaces + exponent - (decimal.digits - 1); shift != 0 && decimal.units != 0;) {
    decimal.units = shift > 0 ? decimal.units * 10 : decimal.units / 10;
    shift += shift > 0 ? -1 : 1;
  }
  return decimal;
}

}  // namespace

double remainder_of(std::span<const double> labels) {
  long double total = 0;
  for (const double label : labels) total += label;
  // Far from 1, the rounding of the labels is below 1e-12 of the result.
  const bool are_probabilities = std::ranges::all_of(labels, [](double label) { return label >= 0; });
  if (!are_probabilities || !(std::abs(1 - total) < 1e-3L)) return static_cast<double>(1 - total);
  Fixed left = shortest_decimal(1).units;
  double rounding = 0;
  for (const double label : labels) {
    if (!(label > 0)) continue;
    const Decimal decimal = shortest_decimal(label);
    left -= decimal.units;
    if (decimal.digits > DBL_DIG) rounding += 2 * DBL_EPSILON * label;
  }
  const auto remainder = static_cast<double>(static_cast<long double>(left) / 1e36L);
  return labels.size() > 1 && std::abs(remainder) <= rounding ? 0 : remainder;
}

}  // namespace haply
