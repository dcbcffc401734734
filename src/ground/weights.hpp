#pragma once

#include "ground/ground_program.hpp"

namespace haply {

/// The probability of an outcome or of its negation. That is the sum of the other outcomes, since 1 - weight cancels.
inline double weight_of_literal(const GroundProgram& program, Literal literal) {
  if (!literal.negated()) return program.atom(literal.atom()).weight;
  const auto [first, count, origin] = program.choice_of(literal.atom());
  double sum = 0;
  for (Id other = first; other < first + count; ++other)
    sum += other == literal.atom() ? 0 : program.atom(other).weight;
  return sum;
}

}  // namespace haply
