#include "linear_closures.hpp"

#include <fmt/core.h>

#include "program/analysis/flatten.hpp"
#include "program/analysis/meta_calls.hpp"

namespace haply {
namespace {

bool can_linearize(const Program& program, const Predicate& predicate) {
  if (predicate.written_transitivity != nullptr || predicate.support != nullptr || predicate.is_dynamic) return false;
  for (Id id = 0; id < predicate.clauses.size(); ++id) {
    const Row& row = predicate.clauses[id];
    if (row.erased_at != kNone || (row.rule != kNone && may_cut(program.rules[row.rule].body))) return false;
  }
  return true;
}

/// The predicate with all its rows, under their old numbers, but without the rule of transitivity.
Predicate& add_steps(Program& program, Predicate& closure) {
  Store& store = program.store;
  const Symbol name = store.symbol(fmt::format("{} in one step {}", store.text(closure.functor), program.version++));
  Predicate& steps = program.predicate(closure.module, Term::functor(name, closure.functor.arity()));
  steps.owner = &closure;
  steps.facts_home = &closure;
  steps.is_defined = true;
  steps.callees = closure.callees;
  steps.stationary_callees = closure.stationary_callees;
  steps.makes_choices = closure.makes_choices;
  steps.calls_unknown_goals = closure.calls_unknown_goals;
  for (Id id = 0; id < closure.clauses.size(); ++id) {
    const Row& row = closure.clauses[id];
    steps.clauses.add(row.code == nullptr ? closure.clauses.keys(id) : program.rules[row.rule].head.arguments(), row);
    store.budget().spend();
  }
  steps.clauses.erase(closure.transitivity);
  return steps;
}

}  // namespace

bool may_cut(Term body) {
  for (std::vector<Term> goals{body}; !goals.empty();) {
    const Term goal = goals.back();
    goals.pop_back();
    if (goal == Term::atom(sym::of("!"))) return true;
    if (is_control(goal)) goals.insert(goals.end(), goal.arguments().begin(), goal.arguments().end());
  }
  return false;
}

bool is_transitivity(Term head, Term body) {
  if (!body.is(sym::kComma, 2) || body[0].principal() != head.principal() || body[1].principal() != head.principal())
    return false;
  std::vector<Term> variables;
  std::array<Term, 2> middles;
  for (Id i = 0; i < head.arity(); ++i) {
    const Term own = head[i];
    if (!own.is_constant() && !own.is_numbered()) return false;
    if (own.is_numbered()) variables.push_back(own);
    for (Id goal = 0; goal < 2; ++goal) {
      if (body[goal][i] == own) continue;
      if (middles[goal] || !own.is_numbered() || body[1 - goal][i] != own) return false;
      middles[goal] = body[goal][i];
    }
  }
  if (!middles[0].is_numbered() || middles[0] != middles[1]) return false;
  variables.push_back(middles[0]);
  const std::size_t count = variables.size();
  sort_unique(variables);
  return variables.size() == count;
}

void linearize_closures(Program& program) {
  for (Predicate* const closure : program.closures) {
    if (!can_linearize(program, *closure) || !program.store.budget().shortcuts.take("linear-closure")) continue;
    const Row row = closure->clauses[closure->transitivity];
    const RuleText rule = program.rules[row.rule];
    const Term step = program.store.compound(add_steps(program, *closure).functor.name(), rule.body[1].arguments());
    const Term body = program.store.compound(sym::kComma, {rule.body[0], step});
    const FlatClause linear = flatten(program, *closure, rule.head, body, rule.head.arity() + 1, row.position).front();
    note_callees(program, linear);
    closure->clauses.set_code(closure->transitivity, generate_code(program, linear));
    closure->written_transitivity = row.code;
  }
}

void restore_closure(Predicate& predicate) {
  if (predicate.written_transitivity == nullptr) return;
  predicate.clauses.set_code(predicate.transitivity, std::exchange(predicate.written_transitivity, nullptr));
}

}  // namespace haply
