#pragma once

#include <vector>

#include "program/program.hpp"
#include "term/number.hpp"

namespace haply {

/// Evaluates arithmetic expressions.
class Calculator {
 public:
  explicit Calculator(Program& program);

  Number evaluate(Term expression);
  Number apply(Term functor, const Number& left, const Number& right);

 private:
  Number call(Term functor, const Number* arguments);

  Program& program_;
  KeyNumbering functors_;
  std::vector<Term> pending_;
  std::vector<Number> values_;
};

}  // namespace haply
