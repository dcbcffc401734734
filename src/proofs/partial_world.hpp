#pragma once

#include "base/cost.hpp"
#include "ground/ground_program.hpp"
#include "haply/real.hpp"

namespace haply {

/// Literals of outcomes that together imply a goal, in the order in which its derivation meets them.
/// A choice has one positive literal, or else any number of negative ones that leave it two outcomes or more.
struct GroundProof {
  std::vector<Literal> literals;
  Real probability;
};

/// A growing and shrinking conjunction of literals of outcomes.
class PartialWorld {
 public:
  explicit PartialWorld(const GroundProgram& program)
      : program_(program),
        chosen_(program.choice_count(), kNone),
        is_excluded_(program.atom_count()),
        excluded_counts_(program.choice_count()) {}

  [[nodiscard]] bool implies(Literal literal) const;
  /// Neither it nor its negation may be implied.
  void push(Literal literal);
  void pop();

  /// What the choice's literals cost together.
  [[nodiscard]] Cost cost_of_choice(Id choice) const;
  /// The weight of the outcomes that are left to it.
  [[nodiscard]] double weight_of_choice(Id choice) const;
  [[nodiscard]] const std::vector<Literal>& literals() const { return literals_; }
  /// The same for the same literals in any order.
  [[nodiscard]] std::uint64_t hash() const { return hash_; }
  [[nodiscard]] GroundProof as_proof() const;

 private:
  /// The one outcome that is left to a choice, or kNone.
  [[nodiscard]] Id settled(Id choice) const;

  const GroundProgram& program_;
  std::vector<Literal> literals_;
  std::vector<Id> chosen_;
  std::vector<bool> is_excluded_;
  std::vector<Id> excluded_counts_;
  std::uint64_t hash_ = 0;
};

}  // namespace haply
