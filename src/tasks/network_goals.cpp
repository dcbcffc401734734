#include "network_goals.hpp"

#include <fmt/format.h>

#include <cfloat>

#include "program/analysis/flatten.hpp"
#include "term/heap.hpp"
#include "term/number.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

const ModelText* model_text_at(const Program& program, Position position) {
  const Source* const source = position == kNowhere ? nullptr : &program.sources.at(position);
  const auto found = std::ranges::find(program.texts, source, &ModelText::source);
  return found == program.texts.end() ? nullptr : &*found;
}

std::span<const Term> all_but_last(Term atom) { return atom.arguments().first(atom.arity() - 1); }

/// Whether a disjunction picks exactly one constant for the last argument of an atom.
bool is_distribution_of_states(Engine& engine, const AnnotatedDisjunction& clause) {
  const ModelText* const text = model_text_at(engine.program, clause.position);
  if (clause.heads.size() < 2 || (text != nullptr && text->dialect == Dialect::Lpad)) return false;
  double sum = 0;
  for (Id i = 0; i < clause.heads.size(); ++i) {
    const Term head = clause.heads[i];
    if (!head.is_compound() || head.principal() != clause.heads[0].principal() ||
        !head.arguments().back().is_constant() ||
        !std::ranges::equal(all_but_last(head), all_but_last(clause.heads[0])) || !clause.labels[i].is_constant())
      return false;
    sum += engine.calculator.value_if_any(clause.labels[i]).value_or(NAN);
  }
  return std::abs(sum - 1) <= static_cast<double>(clause.heads.size()) * DBL_EPSILON;
}

/// Empty unless the atom is a state of a variable that is written as annotated disjunctions.
std::vector<Term> encoded_states(Engine& engine, Term atom) {
  Program& program = engine.program;
  const Predicate* const predicate = program.find(kUserModule, atom.principal());
  if (!atom.is_compound() || predicate == nullptr) return {};
  Heap heap(engine.budget);
  const auto matches = [&](Term head) {
    if (head.principal() != atom.principal()) return false;
    const Heap::Checkpoint start = heap.checkpoint();
    const Term instance = heap.instantiate(head);
    bool is_same = true;
    for (Id i = 0; is_same && i + 1 < atom.arity(); ++i) is_same = heap.unify(instance[i], atom[i]);
    heap.restore(start);
    return is_same;
  };
  std::vector<Term> states;
  for (const AnnotatedDisjunction& clause : program.disjunctions) {
    if (clause.home != predicate || !matches(clause.heads[0])) continue;
    if (!is_distribution_of_states(engine, clause)) return {};
    for (const Term head : clause.heads) states.push_back(head.arguments().back());
  }
  // Each of those heads is one row, so any further row is another kind of clause.
  std::size_t rows = 0;
  for (Id id = 0; id < predicate->clauses.size(); ++id) {
    const Row row = predicate->clauses[id];
    const bool is_match =
        row.rule != kNone ? matches(program.rules[row.rule].head)
                          : std::ranges::equal(predicate->clauses.keys(id).first(atom.arity() - 1), all_but_last(atom));
    rows += is_match ? 1 : 0;
  }
  if (rows != states.size() || !contains(states, atom.arguments().back())) return {};
  sort_unique(states);
  return states;
}

}  // namespace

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
  const std::vector<Term> states = variable != nullptr ? variable->states : encoded_states(engine, atom);
  if (variable != nullptr && !value && states.size() != 2) {
    program.fail(ErrorKind::Unsupported, position,
                 fmt::format("ruling out {} does not say which state the variable takes; force one of them",
                             program.show(atom)));
  }
  std::vector<std::pair<Term, bool>> forced{{atom, value}};
  if (!value && states.size() != 2) return forced;
  std::vector<Term> arguments(atom.arguments().begin(), atom.arguments().end());
  for (const Term state : states) {
    arguments.back() = state;
    if (state != atom.arguments().back()) forced.emplace_back(program.store.compound(atom.name(), arguments), !value);
  }
  return forced;
}

}  // namespace haply
