#include "grounder.hpp"

#include <fmt/core.h>

#include "program/analysis/goal.hpp"
#include "program/analysis/lints.hpp"
#include "term/walk.hpp"

namespace haply {

void require_one_start_of_trials(const Program& program, const Subject& goal) {
  const auto makes_trials = [&](Term part) {
    const Predicate* const predicate = program.find(kUserModule, (sym::is_negation(part) ? part[0] : part).principal());
    return predicate != nullptr && predicate->makes_trials;
  };
  if (!goal.term.is(sym::kComma, 2) || std::ranges::count_if(operands_of(sym::kComma, goal.term), makes_trials) < 2)
    return;
  program.fail(ErrorKind::Unsupported, goal.position,
               "each of these goals would start at the first of the repeated trials; put them into a clause of the "
               "model, and ask for its head");
}

std::vector<Solution> Grounder::solve(Term goal, std::string_view role, Id module, Position position) {
  Term atom = goal;
  while (sym::is_negation(atom)) atom = atom[0];
  if (!atom.is_callable()) {
    program_.fail(atom.is_numbered() ? ErrorKind::Instantiation : ErrorKind::Type, position,
                  fmt::format("the {} is {}, not a goal", role,
                              atom.is_numbered() ? "an unbound variable" : program_.show(atom)));
  }
  require_one_start_of_trials(program_, {atom, position});
  std::vector<Solution> solutions = machine_.solve(goal, engine_.add_site(module, atom, position));
  for (const Solution& solution : solutions) {
    if (solution.instance == kUnknownAnswer) {
      if (role != "query" && !goal.is_constant()) throw Cutoff::NeedsWhole();
      continue;
    }
    if (solution.instance.is_constant() || solution.literal == kAlways || is_control(goal)) continue;
    program_.fail(ErrorKind::NonGround, position,
                  fmt::format("the {} has the uncertain answer {}, which still has variables; bind them in its clauses",
                              role, program_.show(solution.instance)));
  }
  // An instance that was found may have more proofs among those that were not.
  if (const auto unknown = std::ranges::find(solutions, kUnknownAnswer, &Solution::instance);
      unknown != solutions.end()) {
    const Literal beyond = unknown->literal;
    solutions.erase(unknown);
    for (Solution& solution : solutions)
      solution.literal = machine_.ground.disjoin(std::array{solution.literal, beyond});
    if (solutions.empty() || !goal.is_constant()) solutions.push_back({goal, beyond});
  }
  if (solutions.empty()) solutions.push_back({goal, kNever});
  return solutions;
}

std::span<const Literal> Grounder::add_query(Term goal, Id module, Position position) {
  if (goal.is_constant() && asked_.find(goal.bits()) != kNone) return {};
  const std::size_t first = grounding_.queries.size();
  for (const Solution& solution : solve(goal, "query", module, position)) {
    if (!asked_.insert(solution.instance.bits()).second) continue;
    grounding_.queries.push_back({solution.instance, position});
    grounding_.problem.queries.push_back(solution.literal);
  }
  return std::span(grounding_.problem.queries).subspan(first);
}

void Grounder::add_evidence(Term literal, Id module, Position position) {
  bool value = true;
  for (; sym::is_negation(literal); literal = literal[0]) value = !value;
  for (const Solution& solution : solve(literal, "evidence", module, position)) {
    grounding_.evidence.push_back(
        {value ? solution.instance : program_.store.compound(sym::kNot, {solution.instance}), position});
    grounding_.problem.evidence.push_back(solution.literal.negated_if(!value));
  }
}

void Grounder::add(const Goals& goals, const Cutoff& cutoff) {
  for (const auto& [goal, position] : goals.queries) {
    machine_.explore_within(cutoff);
    add_query(goal, kUserModule, position);
  }
  for (const auto& [literal, position] : goals.evidence) {
    machine_.explore_within(cutoff);
    add_evidence(literal, kUserModule, position);
  }
}

std::vector<Subject> Grounder::declarations(Term functor) {
  std::vector<Subject> found;
  Predicate* const predicate = program_.find(kUserModule, functor);
  for (Id id = 0; predicate != nullptr && id < predicate->clauses.size(); ++id) {
    const Row row = predicate->clauses[id];
    if (row.erased_at != kNone) continue;
    if (row.code == nullptr) {
      found.push_back({program_.store.compound(functor.name(), predicate->clauses.keys(id)), row.position});
      continue;
    }
    for (const Solution& solution : machine_.solve_clause(*predicate, id))
      found.push_back({solution.instance, row.position});
  }
  return found;
}

std::vector<Subject> Grounder::own_queries() {
  std::vector<Subject> queries = declarations(Term::functor(sym::of("query"), 1));
  for (Subject& query : queries) query.term = query.term[0];
  return queries;
}

std::vector<Subject> Grounder::own_evidence() {
  std::vector<Subject> literals;
  for (const Id arity : {1, 2}) {
    for (const auto& [term, position] : declarations(Term::functor(sym::of("evidence"), arity))) {
      const Term value = arity == 1 ? sym::kTrue : term[1];
      if (value == sym::kTrue || value == sym::kFalse) {
        literals.push_back({value == sym::kTrue ? term[0] : program_.store.compound(sym::kNot, {term[0]}), position});
      } else if (!is_truth_value(value)) {
        engine_.warn(observes_nothing(program_, term), position);
      }
    }
  }
  return literals;
}

Grounding Grounder::finish() {
  grounding_.sources = std::move(machine_.choices.sources);
  if (machine_.choices.labels != Labels::Probabilities) grounding_.sources.resize(machine_.ground.atom_count());
  grounding_.reach = machine_.exploration.reach;
  grounding_.problem.program = std::move(machine_.ground);
  return std::move(grounding_);
}

}  // namespace haply
