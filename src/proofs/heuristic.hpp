#pragma once

#include "base/budget.hpp"
#include "base/cost.hpp"
#include "ground/recursion.hpp"

namespace haply {

/// A lower bound on the cost of each atom's proofs that adds up along a derivation.
/// A proof pays for a fact once however often it is used, so each use is charged the fact's cost divided by the most
/// uses that one derivation can make of it. For the paths of a graph the bound is exact.
class Heuristic {
 public:
  struct Rule {
    Cost best;  ///< The charges of its body, and the least of its atoms.
    std::span<const Literal> body;
    Id spine;  ///< The atom of its body that derivations are longest below, or kNone.
  };

  Heuristic(const GroundProgram& program, Literal goal, Budget& budget);

  /// What an outcome is charged, or the least that the derivations of an atom are. A negation is free.
  [[nodiscard]] Cost of(Literal literal) const {
    literal = program.as_outcome(literal);
    return literal.negated() ? 0 : least_[literal.atom()];
  }
  /// Whether only negations lead to the outcome.
  [[nodiscard]] bool is_never_estimated(Id outcome) const { return uses_[outcome] == 0; }
  /// Those that can hold, the cheapest first.
  [[nodiscard]] std::span<const Rule> rules(Id atom) const {
    return std::span(rules_).subspan(starts_[atom], starts_[atom + 1] - starts_[atom]);
  }

  const GroundProgram& program;
  const Recursion recursion;

 private:
  void list_rules();
  void count_uses(Literal goal);
  void find_least(Budget& budget);

  std::vector<Id> heights_;  ///< By component: the longest way down.
  std::vector<Id> starts_;
  std::vector<Rule> rules_;
  std::vector<double> uses_;  ///< By atom: how often it can stand in a derivation, off the spine.
  std::vector<Cost> least_;
};

/// What it costs to hold a choice to an outcome.
inline Cost cost_of_outcome(const GroundProgram& program, Id outcome) {
  return plus(cost_of(program.atom(outcome).weight), kLeastCost * (program.choice_of(outcome).outcome_count - 1));
}

}  // namespace haply
