#pragma once

#include "base/budget.hpp"
#include "kernel.hpp"

namespace haply {

/// 512 sampled worlds at once. A choice is drawn when it is first needed.
class Block {
 public:
  Block(const Plan& plan, Budget& budget, const Kernel& kernel = available_kernels()[0]);

  /// Begins new worlds.
  void start(Random& random);
  /// Decides a choice in one world. Nothing that reads it may have been evaluated.
  void force(Id outcome, Id lane);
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
