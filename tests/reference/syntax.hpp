#pragma once

#include <gmpxx.h>

#include <stdexcept>
#include <string>
#include <vector>

// The reference reads programs by itself, so that a fault in haply's reader cannot hide.
namespace reference {

using Rational = mpq_class;

/// The program uses something that this evaluator does not know, or has too many worlds for it.
struct OutOfReach : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A variable, or a name with arguments. A number is a name that starts with a digit or with a minus and a digit.
struct Term {
  std::string name;
  std::vector<Term> arguments;
  bool is_variable = false;

  [[nodiscard]] bool is(const char* functor, std::size_t arity) const {
    return !is_variable && arguments.size() == arity && name == functor;
  }
  [[nodiscard]] bool is_number() const;
  const Term& operator[](std::size_t index) const { return arguments[index]; }
  /// Without blanks, and with no operator but `\+`.
  [[nodiscard]] std::string text() const;
};

/// Each `_` becomes a variable of its own.
std::vector<Term> read_clauses(const std::string& text);
/// The exact value of a decimal such as `0.25` or `1.0e-15`.
Rational read_number(const std::string& text);

}  // namespace reference
