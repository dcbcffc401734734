#pragma once

#include <vector>

#include "ground/recursion.hpp"

namespace haply {

/// Finds the choices that only pick the head of a rule, as an annotated disjunction does, and the atoms that they tie.
/// Such a choice needs no variable of its own: its weights go straight into the table of its heads.
///
/// This is the shortcut "families". Condition: each outcome stands in at most one body, positively, of an atom that is
/// not recursive; those bodies are otherwise equal; and no query or observation names it. Where that rest of the body
/// fails, the choice makes no difference and sums to one.
class Families {
 public:
  Families(const Problem& problem, const Recursion& recursion, bool finds_picks = true);

  /// Whether a literal is an outcome of a picking choice. No body has two.
  [[nodiscard]] bool picks(Literal literal) const {
    const Id choice = program_.atom(literal.atom()).choice;
    return choice != kNone && picks_[choice];
  }
  /// The head that an outcome picks, or 0 for none.
  [[nodiscard]] Id head_of(Id outcome) const { return heads_[outcome]; }
  /// The atoms that have rules and are not recursive. No family depends on itself, except through recursive atoms.
  [[nodiscard]] const Lists<Id>& members() const { return members_; }
  /// The same number for atoms that look like values of one variable: bodies of one head differ in them alone.
  [[nodiscard]] std::vector<Id> kinship(const Recursion& recursion) const;
  /// Makes ordinary choices of those that tie these atoms.
  void dissolve(std::span<const Id> atoms);

 private:
  void find_picks(const Problem& problem, const Recursion& recursion);
  void gather(const Recursion& recursion);

  const GroundProgram& program_;
  std::vector<bool> picks_;
  std::vector<Id> heads_;
  Lists<Id> members_;
};

}  // namespace haply
