#include "engine/grounder.hpp"

#include <fmt/core.h>

#include "program/goal.hpp"

namespace haply {

std::vector<Solution> Grounder::solve(Term goal, std::string_view role, Id module, Position position) {
  Term atom = goal;
  while (sym::is_negation(atom)) atom = atom[0];
  if (!atom.is_callable()) {
    program_.fail(atom.is_numbered() ? ErrorKind::Instantiation : ErrorKind::Type, position,
                  fmt::format("the {} is {}, not a goal", role,
                              atom.is_numbered() ? "an unbound variable" : program_.show(atom)));
  }
  std::vector<Solution> solutions = machine_.solve(goal, engine_.add_site(module, atom, position));
  for (const Solution& solution : solutions) {
    if (solution.instance.is_constant() || solution.literal == kAlways || is_control(goal)) continue;
    program_.fail(ErrorKind::NonGround, position,
                  fmt::format("the {} has the uncertain answer {}, which still has variables; bind them in its clauses",
                              role, program_.show(solution.instance)));
  }
  if (solutions.empty()) solutions.push_back({goal, kNever});
  return solutions;
}

void Grounder::add_query(Term goal, Id module, Position position) {
  if (goal.is(sym::of("not"), 1)) goal = program_.store.compound(sym::kNot, {goal[0]});
  if (goal.is_constant() && asked_.find(goal.bits()) != kNone) return;
  for (const Solution& solution : solve(goal, "query", module, position)) {
    if (!asked_.insert(solution.instance.bits()).second) continue;
    grounding_.queries.push_back({solution.instance, position});
    grounding_.problem.queries.push_back(solution.literal);
  }
}

void Grounder::add_evidence(Term literal, bool value, Id module, Position position) {
  for (; sym::is_negation(literal); literal = literal[0]) value = !value;
  for (const Solution& solution : solve(literal, "evidence", module, position)) {
    grounding_.evidence.push_back(
        {value ? solution.instance : program_.store.compound(sym::kNot, {solution.instance}), position});
    grounding_.problem.evidence.push_back(solution.literal.negated_if(!value));
  }
}

std::vector<Subject> Grounder::declarations(Symbol name, Id arity) {
  std::vector<Subject> found;
  Predicate* const predicate = program_.find(kUserModule, Term::functor(name, arity));
  for (Id id = 0; predicate != nullptr && id < predicate->clauses.size(); ++id) {
    const Row row = predicate->clauses[id];
    if (row.erased_at != kNone) continue;
    if (row.code == nullptr) {
      found.push_back({program_.store.compound(name, predicate->clauses.keys(id)), row.position});
      continue;
    }
    for (const Solution& solution : machine_.solve_clause(*predicate, id))
      found.push_back({solution.instance, row.position});
  }
  return found;
}

void Grounder::add_own_queries() {
  for (const Subject& query : declarations(sym::of("query"), 1)) add_query(query.term[0], kUserModule, query.position);
}

void Grounder::add_own_evidence() {
  for (const Id arity : {1, 2}) {
    for (const auto& [term, position] : declarations(sym::of("evidence"), arity)) {
      const Term value = arity == 1 ? sym::kTrue : term[1];
      if (value == sym::kTrue || value == sym::kFalse) {
        add_evidence(term[0], value == sym::kTrue, kUserModule, position);
      } else if (value != Term::atom(sym::of("none"))) {
        engine_.warn(fmt::format("{} observes nothing, since its value is neither true nor false", program_.show(term)),
                     position);
      }
    }
  }
}

Grounding Grounder::finish() {
  grounding_.problem.program = std::move(machine_.ground);
  return std::move(grounding_);
}

}  // namespace haply
