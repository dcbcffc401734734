#include "block.hpp"

#include "ground/undefined_atom.hpp"

namespace haply {

Block::Block(const Plan& plan, Budget& budget, const Kernel& kernel) : plan_(plan), kernel_(kernel) {
  budget.reserve(static_cast<double>(plan.slot_count) * sizeof(Bits));
  state_.values.resize(plan.slot_count);
  state_.values[0] = ~Bits();
  state_.flags.resize(plan.slot_count);
  Id largest = 1;
  for (const Plan::Step& step : plan.steps) largest = std::max(largest, step.end_slot - step.first_slot);
  state_.queue.resize(std::bit_ceil(largest + 1));
}

void Block::start(Random& random) {
  for (Bits& part : state_.generator) std::ranges::generate(part.words, std::ref(random));
  std::fill(state_.flags.begin() + 1, state_.flags.begin() + size_of(plan_.draws), 1);
  next_step_ = 0;
}

Bits Block::value(Literal slot) {
  if (state_.flags[slot.atom()] != 0) kernel_.draw(plan_, state_, slot.atom());
  return slot.negated() ? ~state_.values[slot.atom()] : state_.values[slot.atom()];
}

void Block::force(Id outcome, Id lane) {
  const Literal slot = plan_.sure_of[outcome];
  if (!is_drawn(outcome)) kernel_.draw(plan_, state_, slot.atom());
  for (Id other = plan_.draws[slot.atom()].first_slot; other < plan_.draws[slot.atom()].end_slot; ++other) {
    state_.values[other].set(lane, Literal::of(other) == slot);
  }
}

void Block::force(Id outcome, const Bits& lanes) {
  const Literal slot = plan_.sure_of[outcome];
  if (!is_drawn(outcome)) kernel_.draw(plan_, state_, slot.atom());
  for (Id other = plan_.draws[slot.atom()].first_slot; other < plan_.draws[slot.atom()].end_slot; ++other) {
    Bits& value = state_.values[other];
    value = Literal::of(other) == slot ? value | lanes : value & ~lanes;
  }
}

void Block::save(std::vector<Bits>& draws) {
  draws.resize(plan_.draws.size());
  for (Id slot = 0; slot < draws.size(); ++slot) draws[slot] = value(Literal::of(slot));
}

void Block::restore(Id choice, const std::vector<Bits>& draws) {
  const Plan::Draw& draw = plan_.draws[plan_.sure_of[plan_.problem.program.choice(choice).first_outcome].atom()];
  for (Id slot = draw.first_slot; slot < draw.end_slot; ++slot) {
    state_.values[slot] = draws[slot];
    state_.flags[slot] = 0;
  }
}

void Block::copy_choice(Id choice, Block& other, Id outcome_there) {
  const Plan::Draw& draw = plan_.draws[plan_.sure_of[plan_.problem.program.choice(choice).first_outcome].atom()];
  for (Id slot = draw.first_slot; slot < draw.end_slot; ++slot) {
    state_.values[slot] = other[Literal::of(outcome_there++)];
    state_.flags[slot] = 0;
  }
}

void Block::evaluate(Id end_step) {
  end_step = std::clamp(end_step, next_step_, size_of(plan_.steps));
  kernel_.run(plan_, state_, std::exchange(next_step_, end_step), end_step);
}

Bits Block::all_of(std::span<const Literal> literals) {
  Bits all = ~Bits();
  for (const Literal literal : literals) all = all & (*this)[literal];
  return all;
}

void Block::require_defined() {
  if (plan_.recursion.worst() != Recursion::Kind::Negative) return;
  const Problem& problem = plan_.problem;
  const auto undefined = [&](Literal literal) { return ~((*this)[literal] | (*this)[~literal]); };
  Bits possible = ~Bits();
  for (const Literal literal : problem.evidence) possible = possible & ~(*this)[~literal];
  Bits doubtful = ~all_of(problem.evidence);
  for (const Literal literal : problem.queries) doubtful = doubtful | undefined(literal);
  if (!(possible & doubtful).any()) return;
  for (Id atom = 1; atom < problem.program.atom_count(); ++atom) {
    if ((undefined(Literal::of(atom)) & possible & doubtful).any())
      throw_if_in_negative_loop(problem.program, plan_.recursion, atom);
  }
  throw UndefinedAtom();
}

}  // namespace haply
