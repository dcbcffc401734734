#include "dice.hpp"

#include <fmt/core.h>

namespace differential {
namespace {

/// Labels are whole numbers of 1e-15.
constexpr std::int64_t kWhole = 1'000'000'000'000'000;

std::string decimal(std::int64_t units) {
  std::string text = fmt::format("{}.{:015}", units / kWhole, units % kWhole);
  text.erase(std::max<std::size_t>(3, text.find_last_not_of('0') + 1));
  return text;
}

}  // namespace

std::int64_t Dice::label_units() {
  enum Scale { Ordinary, Rare, NearlySure };
  const int scale = scale_ > NearlySure || one_in(6) ? below(4) % 3 : scale_;
  if (scale == Ordinary) return between(1, 99) * (kWhole / 100);
  std::int64_t small = between(1, 9);
  for (int zeros = below(13); zeros > 0; --zeros) small *= 10;
  return scale == Rare ? small : kWhole - small;
}

std::string Dice::label() { return one_in(16) ? word({"0.0", "1.0", "0.5", "0.5", "1/3"}) : decimal(label_units()); }

std::vector<std::string> Dice::labels(int count) {
  std::vector<std::string> result;
  std::int64_t left = kWhole;
  for (int i = one_in(2) ? 0 : -1; i + 1 < count; ++i) {
    const std::int64_t share = label_units();
    const std::int64_t units = share < left ? share : left / 2;
    left -= units;
    if (i >= 0) result.push_back(decimal(units));
  }
  result.push_back(decimal(left));
  shuffle(result);
  return result;
}

std::string Dice::utility() {
  const int digits = between(-9, 9);
  const int exponent = scale_ == 0 ? 0 : scale_ == 1 ? -14 : between(-15, 15);
  return fmt::format("{}.0e{:+}", digits, exponent);
}

}  // namespace differential
