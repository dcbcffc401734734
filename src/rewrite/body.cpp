#include "body.hpp"

#include "program/analysis/goal.hpp"

namespace haply {
namespace {

Flow flow_from(PassContext& context, Scope scope, std::span<const Term> goals, Kinds kinds) {
  scope.occurrences.add(context.book.variables_in(goals));
  Flow flow{{kinds}, {}};
  for (const Term goal : goals) {
    flow.traits.push_back(context.summaries.run(scope, goal, kinds));
    flow.before.push_back(kinds);
  }
  return flow;
}

}  // namespace

VariableSet Body::bound_before(std::size_t place) const {
  VariableSet bound = context.book.variables_in(std::span(goals).first(place));
  bound.add(inputs);
  return bound;
}

VariableSet Body::read_after(std::size_t place) const {
  VariableSet read = context.book.variables_in(std::span(goals).subspan(place + 1));
  read.add(outputs);
  return read;
}

bool Body::may_branch(Term goal) const {
  if (sym::is_negation(goal) || goal.is(sym::of("forall"), 2) || goal.is(sym::of("once"), 1)) return false;
  if (goal.is(sym::of("findall"), 3) || goal.is(sym::of("$fold"), 3)) return false;
  if (goal.is_compound() && context.book.store.text(goal).starts_with("$guarded")) return false;
  const Predicate* const called = callee(goal);
  return called == nullptr || called->builtin == nullptr;
}

Traits Flow::among(std::size_t first, std::size_t end) const {
  Traits all = 0;
  for (std::size_t place = first; place < end; ++place) all |= traits[place];
  return all;
}

Flow flow_of(const Body& body, std::span<const Term> goals) {
  Scope scope{body.predicate.module, body.inputs};
  scope.occurrences.add(body.outputs);
  return flow_from(body.context, std::move(scope), goals, body.kinds);
}

Flow flow_of(PassContext& context, Id module, const Rule& rule, std::span<const Kind> arguments) {
  Kinds kinds(context.book.store);
  kinds.learn_arguments(rule.head, arguments);
  return flow_from(context, {module, context.book.variables_in(rule.head)}, rule.goals, std::move(kinds));
}

}  // namespace haply
