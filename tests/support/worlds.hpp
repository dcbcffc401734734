#pragma once

#include <set>

#include "support/random_programs.hpp"
#include "support/running.hpp"

namespace haply::test {

/// Calls `check(program, wanted, seed)` for some random programs of each shape that have answers, until a check fails.
void for_each_program(unsigned usual_count,
                      const std::function<void(const PlainProgram&, const Enumerated&, unsigned)>& check);

/// A program without negation or evidence over the facts f0, f1, ..., with the one query `goal`.
struct Monotone {
  std::vector<double> probabilities;
  std::string rules;
  std::vector<bool> holds;  ///< For each set of facts, as bits.

  explicit Monotone(unsigned seed);

  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::vector<unsigned> minimal_proofs() const;
  [[nodiscard]] double probability_of(unsigned proof) const;
  [[nodiscard]] double probability_of_any(const std::vector<unsigned>& proofs) const;
  static unsigned bits_of(const std::vector<std::string>& facts);
};

}  // namespace haply::test
