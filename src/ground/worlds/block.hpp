#pragma once

#include "base/budget.hpp"
#include "kernel.hpp"

namespace haply {

/// 512 sampled worlds at once, one bit each, so that a rule is applied to all of them by a few vector instructions.
/// A choice is drawn when it is first needed. Components are evaluated bottom-up to their least fixpoint, and one with
/// a loop through negation by Van Gelder's alternating fixpoint, which gives the well-founded model.
class Block {
 public:
  Block(const Plan& plan, Budget& budget, const Kernel& kernel = available_kernels()[0]);

  /// Begins new worlds.
  void start(Random& random);
  /// Decides a choice in one world. Nothing that reads it may have been evaluated.
  void force(Id outcome, Id lane);
  void force(Id outcome, const Bits& lanes);
  /// Draws all choices that are still to be drawn, and copies them out.
  void save(std::vector<Bits>& draws);
  /// Decides a choice as it was saved.
  void restore(Id choice, const std::vector<Bits>& draws);
  /// Decides a choice as another block has it, whose program has the same choice at `outcome_there`.
  void copy_choice(Id choice, Block& other, Id outcome_there);
  [[nodiscard]] bool is_drawn(Id outcome) const { return state_.flags[plan_.sure_of[outcome].atom()] == 0; }

  /// Goes on up to a step of the plan.
  void evaluate(Id end_step = kNone);
  /// Where a literal is true.
  Bits operator[](Literal literal) { return value(plan_.sure(literal)); }
  bool holds(Id atom, Id lane) {
    const Literal slot = plan_.sure_of[atom];
    if (state_.flags[slot.atom()] != 0) kernel_.draw(plan_, state_, slot.atom());
    return state_.values[slot.atom()][lane] != slot.negated();
  }
  Bits all_of(std::span<const Literal> literals);
  /// Throws UndefinedAtom if the evidence, or a query given the evidence, is undefined in some world.
  void require_defined();
  /// What evaluating a block costs.
  [[nodiscard]] std::uint64_t work() const { return 50 + 2 * plan_.problem.program.size(); }

 private:
  Bits value(Literal slot);

  const Plan& plan_;
  Kernel kernel_;
  KernelState state_;
  Id next_step_ = 0;
};

}  // namespace haply
