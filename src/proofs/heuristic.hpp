#pragma once

#include "base/budget.hpp"
#include "base/cost.hpp"
#include "ground/recursion.hpp"

namespace haply {

/// The admissible heuristic of the search for proofs: for each atom, a lower bound on the cost of its proofs that adds
/// up along a derivation.
///
/// A proof pays for a fact once however often it is used. So each use pays a share: the fact's cost divided by the most
/// uses that one derivation can make of it. In `q :- a, b.  a :- f.  b :- f.` each of a and b is bounded by half of the
/// cost of f. For the paths of a graph each share is the whole, and the bound is exact. The least sums of shares come
/// from Knuth's generalisation of Dijkstra's algorithm (1977).
class Heuristic {
 public:
  struct Rule {
    Cost best;  ///< The shares of its outcomes, and the least of its atoms.
    std::span<const Literal> body;
    Id spine;  ///< The atom of its body that derivations are longest below, or kNone.
  };

  Heuristic(const GroundProgram& program, Literal goal, Budget& budget);

  /// An outcome's share, or the least sum of shares in a derivation of an atom. A negation is free.
  [[nodiscard]] Cost of(Literal literal) const {
    literal = program.as_outcome(literal);
    return literal.negated() ? 0 : least_[literal.atom()];
  }
  /// The most uses that one derivation can make of an outcome, outside negations.
  [[nodiscard]] double uses(Id outcome) const { return uses_[outcome]; }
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
