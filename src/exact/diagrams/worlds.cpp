#include "worlds.hpp"

#include <deque>

namespace haply {
namespace {

std::vector<Id> search_choices(const Problem& problem, bool goes_deep) {
  const GroundProgram& program = problem.program;
  std::vector<Id> order;
  std::vector<bool> is_listed(program.choice_count());
  std::vector<bool> is_visited(program.atom_count());
  std::vector<Id> found;
  const auto meet = [&](Literal literal) {
    const Id choice = program.atom(literal.atom()).choice;
    if (choice == kNone && !is_visited[literal.atom()]) found.push_back(literal.atom());
    if (choice == kNone || is_listed[choice]) return;
    is_listed[choice] = true;
    order.push_back(choice);
  };
  std::ranges::for_each(problem.queries, meet);
  std::ranges::for_each(problem.evidence, meet);
  // The atoms that were derived last come first, so that no atom lies below what it depends on.
  std::ranges::reverse(found);
  for (std::deque<Id> waiting; !waiting.empty() || !found.empty();) {
    waiting.insert(goes_deep ? waiting.begin() : waiting.end(), found.begin(), found.end());
    found.clear();
    const Id atom = waiting.front();
    waiting.pop_front();
    if (is_visited[atom]) continue;
    is_visited[atom] = true;
    for (const auto body : program.bodies(atom)) std::ranges::for_each(body, meet);
  }
  return order;
}

}  // namespace

Worlds::Worlds(const GroundProgram& program, const std::vector<Id>& order)
    : program_(program), first_levels_(program.choice_count(), kNone) {
  for (const Id choice : order) {
    first_levels_[choice] = size_of(choices_);
    choices_.insert(choices_.end(), program.choice(choice).outcome_count - 1, choice);
  }
}

Bdd Worlds::with(Id outcome) {
  const Choice& choice = program_.choice_of(outcome);
  const Id first_level = first_levels_[program_.atom(outcome).choice];
  Id index = outcome - choice.first_outcome;
  Bdd set = index + 1 == choice.outcome_count ? kTrue : bdds.decide(first_level + index, kFalse, kTrue);
  while (index-- > 0) set = bdds.decide(first_level + index, set, kFalse);
  return set;
}

void Worlds::branch(Bdd set, std::vector<Bdd>& branches) const {
  const Id choice = choices_[bdds.level(set)];
  branches.clear();
  for (; bdds.level(set) != kNone && choices_[bdds.level(set)] == choice; set = bdds.low(set))
    branches.push_back(bdds.high(set));
  branches.resize(program_.choice(choice).outcome_count, set);
}

std::vector<Id> Worlds::weigh(std::span<const Bdd> sets, Circuit& circuit, Budget& budget) const {
  const auto each_set = [&](Id code) { return Bdd::of(code / 2, code % 2 == 1); };
  budget.reserve(40.0 * bdds.node_count());
  std::vector<Id> scalars(2 * std::size_t{bdds.node_count()}, kNone);
  std::vector<Bdd> branches;
  for (const Bdd set : sets) scalars[set.code()] = 0;
  for (Id code = size_of(scalars) - 1; code > kTrue.code(); --code) {
    if (scalars[code] == kNone) continue;
    branch(each_set(code), branches);
    for (const Bdd rest : branches) scalars[rest.code()] = 0;
    budget.spend(2 * branches.size());
  }
  scalars[kFalse.code()] = Circuit::kZero;
  scalars[kTrue.code()] = Circuit::kOne;
  std::vector<Id> weights(program_.atom_count());
  for (Id atom = 0; atom < program_.atom_count(); ++atom) {
    if (program_.atom(atom).is_outcome()) weights[atom] = circuit.add_input(program_, atom);
  }
  for (Id code = kTrue.code() + 1; code < scalars.size(); ++code) {
    if (scalars[code] == kNone) continue;
    scalars[code] = circuit.add_scalar();
    branch(each_set(code), branches);
    const Id first = program_.choice(choices_[bdds.level(each_set(code))]).first_outcome;
    for (Id i = 0; i < branches.size(); ++i) {
      if (branches[i] != kFalse) circuit.accumulate(scalars[code], weights[first + i], scalars[branches[i].code()]);
    }
    budget.spend(2 * branches.size());
  }
  std::vector<Id> roots;
  for (const Bdd set : sets) roots.push_back(scalars[set.code()]);
  return roots;
}

std::vector<Id> choices_depth_first(const Problem& problem) { return search_choices(problem, true); }
std::vector<Id> choices_breadth_first(const Problem& problem) { return search_choices(problem, false); }

}  // namespace haply
