#pragma once

#include <gmpxx.h>

#include <compare>
#include <cstdint>
#include <string>
#include <variant>

#include "term/store.hpp"

namespace haply {

/// An integer of any size or a float. An integer that fits 64 bits is never a big one.
class Number {
 public:
  Number(std::int64_t value) : value_(value) {}  // NOLINT(google-explicit-constructor)
  Number(double value) : value_(value) {}        // NOLINT(google-explicit-constructor)
  explicit Number(const mpz_class& value);
  /// The term must be a number.
  static Number of(const Store& store, Term term);

  [[nodiscard]] bool is_small() const { return std::holds_alternative<std::int64_t>(value_); }
  [[nodiscard]] bool is_float() const { return std::holds_alternative<double>(value_); }
  [[nodiscard]] std::int64_t small() const { return std::get<std::int64_t>(value_); }
  /// Of an integer.
  [[nodiscard]] mpz_class big() const;
  [[nodiscard]] double to_double() const;
  [[nodiscard]] int sign() const;
  [[nodiscard]] Term to_term(Store& store) const;
  /// Reads back as the same number; a float always has a point or an exponent.
  [[nodiscard]] std::string to_string() const;

  /// By exact value, so that 1 and 1.0 are equivalent.
  friend std::partial_ordering compare(const Number& a, const Number& b);

 private:
  std::variant<std::int64_t, double, mpz_class> value_;
};

/// The float nearest to the quotient, which GMP itself would cut short. The divisor is not 0.
double nearest_quotient(const mpz_class& dividend, const mpz_class& divisor);

/// GMP aborts if memory is refused. This throws std::bad_alloc first, unless there is room to work on so many bits.
void require_room_for_digits(double bits);

}  // namespace haply
