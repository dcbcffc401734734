#pragma once

#include "ground/recursion.hpp"

namespace haply {

/// A ground program laid out for evaluation in a block of worlds. Its literals are of slots, not of atoms.
/// The slots of outcomes come first. An atom that may be undefined has a second slot, for "not false".
struct Plan {
  /// Derives the head where the literals from `first` to `end` hold.
  struct Rule {
    Id head;
    Id first;
    Id end;
  };
  /// Finds the least model of some consecutive slots.
  struct Step {
    Id first_slot;
    Id end_slot;
    Id goal = kNone;          ///< If no other slot of it is read, worlds in which this one holds are done.
    bool alternates = false;  ///< Whether it takes turns with the next step until that stops growing.
  };
  struct Draw {
    Id first_slot;  ///< Of its choice.
    Id end_slot;
    std::uint64_t threshold;  ///< Its probability given that no earlier outcome holds, times 2^64.
  };

  /// Unless it `needs_all_atoms`, only the queries and the evidence can be read.
  explicit Plan(const Problem& problem, bool needs_all_atoms = false);

  /// The slot literal that says where a literal is true.
  [[nodiscard]] Literal sure(Literal literal) const {
    return (literal.negated() ? possible_of : sure_of)[literal.atom()].negated_if(literal.negated());
  }
  [[nodiscard]] Literal possible(Literal literal) const { return ~sure(~literal); }

  const Problem& problem;
  Recursion recursion;
  std::vector<Literal> sure_of;  ///< By atom.
  std::vector<Literal> possible_of;
  std::vector<Id> step_after;  ///< By atom: the first step that can read it.

  Id slot_count = 1;
  std::vector<Draw> draws;  ///< By slot.
  std::vector<Step> steps;
  Lists<Rule> seeds;  ///< By step: the rules that need no slot of it.
  Lists<Rule> uses;   ///< By slot: the rules of its step that need it, less that literal.
  std::vector<Literal> literals;

 private:
  void add_choice(const Choice& choice);
  void add_step(std::span<const Id> atoms, bool is_hopeful, Id goal);
};

}  // namespace haply
