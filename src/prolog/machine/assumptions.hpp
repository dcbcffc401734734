#pragma once

#include <utility>
#include <vector>

#include "base/budget.hpp"
#include "ground/ground_program.hpp"

namespace haply {

/// The literals under which the derivation in progress holds, oldest first.
/// Those below the base belong to callers of the tabled goal that is being solved, and do not count for it.
class Assumptions {
 public:
  /// The scope of an ordinary literal. That of a guard is the height of the choice stack above which it always holds.
  static constexpr Id kOwnBranch = kNone;
  /// The scope of an atom that is certain, and is only kept to be printed.
  static constexpr Id kEverywhere = 0;

  struct Extent {
    Id base = 0;
    Id size = 0;
  };

  Assumptions(const GroundProgram& ground, const Budget& budget) : ground_(ground), budget_(budget) {}

  /// Returns false if the literal plainly contradicts the others.
  bool assume(Literal literal, Id scope = kOwnBranch) {
    return literal.is_constant() ? literal == kAlways : add(literal, scope);
  }
  /// Whether it has dropped a proof for holding a derived atom and its negation, since it was last asked.
  /// Shortcut "contradictory-proofs": such a proof holds in no world while every atom is true or false.
  bool take_has_dropped() { return std::exchange(has_dropped_, false); }
  /// From now on `a, \+a` is kept, since a loop through negation may leave it undefined rather than false.
  void keep_contradictions() { keeps_contradictions_ = true; }
  /// From now on each literal is kept as often as it is assumed, and none contradicts another.
  void keep_all() { keeps_all_ = true; }
  [[nodiscard]] bool keeps_all() const { return keeps_all_; }
  [[nodiscard]] bool keeps_contradictions() const { return keeps_contradictions_; }

  /// Notes that the literal holds in no world that counts.
  void exclude(Literal literal);
  [[nodiscard]] bool is_excluded(Literal literal) const {
    return literal.code() < is_excluded_.size() && is_excluded_[literal.code()];
  }
  /// Once the budget has counted so much work, an excluded literal cannot be assumed.
  void prune_from(std::uint64_t work) { prunes_from_ = work; }
  [[nodiscard]] bool has_pruned() const { return has_pruned_; }

  [[nodiscard]] Extent extent() const { return extent_; }
  void rewind(Extent extent) { extent_ = extent; }
  void start_afresh() { extent_.base = extent_.size; }

  /// The literals from `start` on, less those that hold everywhere above a height. Valid until the next call.
  std::span<const Literal> since(Id start, Id height = Assumptions::kEverywhere);
  /// All from the base on.
  std::span<const Literal> all();

 private:
  struct Entry {
    Literal literal;
    Id scope;
  };

  bool add(Literal literal, Id scope);
  /// The literal at a place that counts, or else kAlways.
  [[nodiscard]] Literal at(Id place) const {
    return place >= extent_.base && place < extent_.size ? entries_[place].literal : kAlways;
  }

  const GroundProgram& ground_;
  const Budget& budget_;
  std::vector<bool> is_excluded_;
  std::uint64_t prunes_from_ = 0;
  bool has_pruned_ = false;
  std::vector<Entry> entries_;
  Extent extent_;
  bool keeps_contradictions_ = false;
  bool keeps_all_ = false;
  bool has_dropped_ = false;
  // Where each was last entered. These are hints, which `at` checks.
  std::vector<Id> place_of_atom_;
  std::vector<Id> place_of_choice_;
  std::vector<Literal> selected_;
};

}  // namespace haply
