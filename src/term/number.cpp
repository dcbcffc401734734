#include "term/number.hpp"

#include <fmt/core.h>

#include <cmath>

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
  return is_float() ? std::get<double>(value_) : std::get<mpz_class>(value_).get_d();
}

int Number::sign() const {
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

std::partial_ordering compare(const Number& a, const Number& b) {
  if (a.is_small() && b.is_small()) return a.small() <=> b.small();
  if (!a.is_float() && !b.is_float()) return cmp(a.big(), b.big()) <=> 0;
  const double x = a.to_double();
  const double y = b.to_double();
  if (x != y || a.is_float() == b.is_float() || std::abs(x) < 0x1p53) return x <=> y;
  return a.is_float() ? 0 <=> cmp(b.big(), x) : cmp(a.big(), y) <=> 0;
}

}  // namespace haply
