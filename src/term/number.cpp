#include "term/number.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <new>

namespace haply {

constexpr int kStoredBase = 32;

Number::Number(const mpz_class& value) {
  if (value.fits_slong_p()) {
    value_ = std::int64_t{value.get_si()};
  } else {
    value_ = value;
  }
}

Number Number::of(const Store& store, Term term) {
  if (term.is_small_integer()) return term.small_integer();
  if (term.is_float()) return term.float_value();
  return Number(mpz_class(store.text(static_cast<Symbol>(term.box().payload)).data(), kStoredBase));
}

mpz_class Number::big() const { return is_small() ? mpz_class(small()) : std::get<mpz_class>(value_); }

double Number::to_double() const {
  if (is_small()) return static_cast<double>(small());
  return is_float() ? std::get<double>(value_) : nearest_quotient(std::get<mpz_class>(value_), 1);
}

int Number::sign() const {
  if (!is_small() && !is_float()) return sgn(std::get<mpz_class>(value_));
  const double value = to_double();
  return value > 0 ? 1 : value < 0 ? -1 : 0;
}

Term Number::to_term(Store& store) const {
  if (is_float()) return store.real(to_double());
  if (is_small() && Term::fits(small())) return Term::integer(small());
  return store.box({Box::Kind::BigInteger, store.symbol(big().get_str(kStoredBase))});
}

std::string Number::to_string() const {
  if (!is_float()) return is_small() ? std::to_string(small()) : big().get_str();
  std::string text = fmt::format("{}", to_double());
  if (text.find_first_of(".en") == std::string::npos) text += ".0";
  return text;
}

double nearest_quotient(const mpz_class& dividend, const mpz_class& divisor) {
  constexpr long kKeptBits = 62;
  constexpr long kFarOutOfRange = 1 << 12;
  const auto bits = [](const mpz_class& value) { return static_cast<long>(mpz_sizeinbase(value.get_mpz_t(), 2)); };
  const int sign = sgn(dividend) * sgn(divisor);
  const long shift = kKeptBits - bits(dividend) + bits(divisor);
  if (sign == 0 || shift > kFarOutOfRange) return 0.0 * sign;
  if (shift < -kFarOutOfRange) return HUGE_VAL * sign;
  const mpz_class top = abs(dividend) << static_cast<mp_bitcnt_t>(std::max(shift, 0L));
  const mpz_class bottom = abs(divisor) << static_cast<mp_bitcnt_t>(std::max(-shift, 0L));
  // A last bit that says "and more" makes the one rounding, to a double, right.
  const std::uint64_t quotient = mpz_class(top / bottom).get_ui() | (top % bottom != 0 ? 1 : 0);
  return sign * std::ldexp(static_cast<double>(quotient), static_cast<int>(-shift));
}

void require_room_for_digits(double bits) {
  constexpr double kFewBits = 1 << 16;
  constexpr double kBytesForEachBit = 2;  // Multiplying and writing need several copies.
  if (bits < kFewBits) return;
  void* const volatile room = std::malloc(static_cast<std::size_t>(bits * kBytesForEachBit));
  if (room == nullptr) throw std::bad_alloc();
  std::free(room);
}

std::partial_ordering compare(const Number& a, const Number& b) {
  if (a.is_small() && b.is_small()) return a.small() <=> b.small();
  if (!a.is_float() && !b.is_float()) return cmp(a.big(), b.big()) <=> 0;
  const double x = a.to_double();
  const double y = b.to_double();
  if (x != y || a.is_float() == b.is_float() || std::abs(x) < 0x1p53) return x <=> y;
  return a.is_float() ? 0 <=> cmp(b.big(), x) : cmp(a.big(), y) <=> 0;
}

}  // namespace haply
