#include "plan.hpp"

#include <cmath>

namespace haply {
namespace {

/// For each component, its one atom that is read from outside; kNone if there are several.
std::vector<Id> goals_of(const Problem& problem, const Recursion& recursion) {
  std::vector<Id> goals(recursion.components().size(), 0);
  const auto read = [&](Literal literal) {
    Id& goal = goals[recursion.component_of(literal.atom())];
    goal = goal == 0 || goal == literal.atom() ? literal.atom() : kNone;
  };
  std::ranges::for_each(problem.queries, read);
  std::ranges::for_each(problem.evidence, read);
  for (Id atom = 1; atom < problem.program.atom_count(); ++atom) {
    for (const auto body : problem.program.bodies(atom)) {
      for (const Literal literal : body) {
        if (!recursion.loops(atom, literal)) read(literal);
      }
    }
  }
  return goals;
}

}  // namespace

Plan::Plan(const Problem& problem, bool needs_all_atoms)
    : problem(problem),
      recursion(problem.program),
      sure_of(problem.program.atom_count()),
      step_after(sure_of.size()),
      draws(1) {
  const GroundProgram& program = problem.program;
  for (Id choice = 0; choice < program.choice_count(); ++choice) add_choice(program.choice(choice));
  possible_of = sure_of;
  for (Id slot = 0; slot < slot_count; ++slot) uses.close();
  const std::vector<Id> goals = goals_of(problem, recursion);
  for (Id component = 0; component < recursion.components().size(); ++component) {
    const std::span<const Id> atoms = recursion.components()[component];
    if (atoms[0] == 0 || program.atom(atoms[0]).is_outcome()) continue;
    const bool is_negative = recursion.kind_at(atoms[0]) == Recursion::Kind::Negative;
    bool may_be_undefined = is_negative;
    for (const Id atom : atoms) {
      for (const auto body : program.bodies(atom)) {
        for (const Literal literal : body) may_be_undefined |= sure(literal) != possible(literal);
      }
    }
    for (Id i = 0; i < atoms.size(); ++i) {
      step_after[atoms[i]] = size_of(steps) + (may_be_undefined ? 2 : 1);
      possible_of[atoms[i]] = Literal::of(slot_count + i);
      sure_of[atoms[i]] = Literal::of(slot_count + i + (may_be_undefined ? size_of(atoms) : 0));
    }
    const Id goal =
        needs_all_atoms || is_negative || atoms.size() == 1 || goals[component] == 0 ? kNone : goals[component];
    if (may_be_undefined) add_step(atoms, true, goal);
    if (is_negative) steps.back().alternates = true;
    add_step(atoms, false, goal);
  }
}

void Plan::add_choice(const Choice& choice) {
  const Id first = choice.first_outcome;
  const Id end_slot = slot_count + (choice.outcome_count == 2 ? 1 : choice.outcome_count);
  draws.resize(end_slot);
  double rest = 0;
  for (Id i = choice.outcome_count; i-- > 0;) {
    const double weight = problem.program.atom(first + i).weight;
    rest += weight;
    sure_of[first + i] = slot_count + i < end_slot ? Literal::of(slot_count + i) : Literal::of(slot_count, true);
    const std::uint64_t threshold = weight == 0          ? 0
                                    : weight / rest >= 1 ? UINT64_MAX
                                                         : static_cast<std::uint64_t>(std::ldexp(weight / rest, 64));
    if (slot_count + i < end_slot) draws[slot_count + i] = {slot_count, end_slot, threshold};
  }
  slot_count = end_slot;
}

void Plan::add_step(std::span<const Id> atoms, bool is_hopeful, Id goal) {
  const auto slot_of = [&](Literal literal) { return is_hopeful ? possible(literal) : sure(literal); };
  const Step step = steps.emplace_back(
      Step{slot_count, slot_count + size_of(atoms), goal == kNone ? kNone : slot_of(Literal::of(goal)).atom()});
  const auto add_rule = [&](Id head, std::span<const Literal> body, const Literal* left_out) {
    const Id first = size_of(literals);
    for (const Literal& literal : body) {
      if (&literal != left_out) literals.push_back(slot_of(literal));
    }
    // Outcomes last: where the rest fails, they need not be drawn.
    std::sort(literals.begin() + first, literals.end(), std::greater());
    return Rule{slot_of(Literal::of(head)).atom(), first, size_of(literals)};
  };
  struct Use {
    Id head;
    std::span<const Literal> body;
    const Literal* trigger;
  };
  std::vector<std::pair<Id, Use>> keyed;
  for (const Id atom : atoms) {
    for (const auto body : problem.program.bodies(atom)) {
      const std::size_t before = keyed.size();
      for (const Literal& literal : body) {
        if (!literal.negated() && recursion.loops(atom, literal))
          keyed.push_back({slot_of(literal).atom() - step.first_slot, {atom, body, &literal}});
      }
      if (keyed.size() == before) seeds.push(add_rule(atom, body, nullptr));
    }
  }
  seeds.close();
  const auto by_trigger = Lists<Use>::group(size_of(atoms), keyed);
  for (Id i = 0; i < atoms.size(); ++i) {
    for (const Use& use : by_trigger[i]) uses.push(add_rule(use.head, use.body, use.trigger));
    uses.close();
  }
  slot_count = step.end_slot;
}

}  // namespace haply
