#include "network_goals.hpp"

#include <fmt/format.h>

#include "program/analysis/flatten.hpp"
#include "term/number.hpp"
#include "term/walk.hpp"

namespace haply {

Networks::Networks(Program& program) : program_(program) {
  for (const ModelText& text : program.texts) {
    if (!text.network) continue;
    for (const DeclaredNetwork::Variable& variable : networks_.emplace_back(text.network.get())->variables) {
      variables_[variable.functor.name()] = &variable;
      variables_[program.store.symbol(program.store.text(variable.functor))] = &variable;
    }
  }
}

const DeclaredNetwork::Variable* Networks::variable_of(Term atom) const {
  const auto found = atom.is_compound() && atom.arity() == 1 ? variables_.find(atom.name()) : variables_.end();
  return found == variables_.end() ? nullptr : found->second;
}

Term Networks::state_of(const DeclaredNetwork::Variable& variable, Term given, Position position) const {
  constexpr std::size_t kMostShown = 12;
  if (!given.is_constant() || contains(variable.states, given)) return given;
  const auto spelling = [&](Term term) { return program_.write(term, {.quoted = false}); };
  const auto value = [&](Term term) { return Number::of(program_.store, term); };
  std::vector<std::string> known;
  for (const Term state : variable.states) {
    if (state.is_number() && given.is_number() ? std::is_eq(compare(value(state), value(given)))
                                               : spelling(state) == spelling(given))
      return state;
    if (known.size() <= kMostShown) known.push_back(known.size() < kMostShown ? program_.show(state) : "...");
  }
  program_.fail(ErrorKind::Type, position,
                fmt::format("the variable {} has no state {}; its states are {}", program_.store.text(variable.functor),
                            program_.show(given), fmt::join(known, ", ")));
}

Term Networks::resolve(Term goal, Position position, int depth) const {
  constexpr int kDeepest = 200;
  if (variables_.empty() || !goal.is_compound() || depth > kDeepest) return goal;
  Store& store = program_.store;
  const bool is_connective = is_control(goal) || goal.is(sym::of("|"), 2) || goal.is(store.symbol("do"), 1);
  if (const auto* const variable = variable_of(goal); variable != nullptr && !(is_connective && goal[0].is_compound()))
    return store.compound(variable->functor.name(), {state_of(*variable, goal[0], position)});
  if (!is_connective) return goal;
  const bool is_conjunction = goal.is(sym::kComma, 2);
  std::vector<Term> parts =
      is_conjunction ? operands_of(sym::kComma, goal) : std::vector(goal.arguments().begin(), goal.arguments().end());
  for (Term& part : parts) part = resolve(part, position, depth + 1);
  return is_conjunction ? join_operands(store, sym::kComma, parts) : store.compound(goal.name(), parts);
}

std::vector<Subject> Networks::factors() const {
  std::vector<Subject> atoms;
  for (const DeclaredNetwork* network : networks_) {
    for (const Term factor : network->factors) atoms.push_back({factor, kNowhere});
  }
  return atoms;
}

Real network_scale(const Program& program) {
  Real scale = 1;
  for (const ModelText& text : program.texts) scale *= text.network ? text.network->scale : 1;
  return scale;
}

std::vector<std::pair<Term, bool>> forced_by(Engine& engine, const Networks& networks, Term atom, bool value,
                                             Position position) {
  Program& program = engine.program;
  const DeclaredNetwork::Variable* const variable = networks.variable_of(atom);
  if (variable != nullptr && std::ranges::any_of(networks.all(), &DeclaredNetwork::is_markov))
    program.fail(ErrorKind::Unsupported, position,
                 "a Markov network has no causes for do/1 to cut off; observe the state");
  if (variable == nullptr) return {{atom, value}};
  const std::vector<Term>& states = variable->states;
  if (!value && states.size() != 2) {
    program.fail(ErrorKind::Unsupported, position,
                 fmt::format("ruling out {} does not say which state the variable takes; force one of them",
                             program.show(atom)));
  }
  std::vector<std::pair<Term, bool>> forced{{atom, value}};
  std::vector<Term> arguments(atom.arguments().begin(), atom.arguments().end());
  for (const Term state : states) {
    arguments.back() = state;
    if (state != atom.arguments().back()) forced.emplace_back(program.store.compound(atom.name(), arguments), !value);
  }
  return forced;
}

}  // namespace haply
