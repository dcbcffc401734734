#include "example_circuits.hpp"

#include <fmt/core.h>

#include "base/parallel.hpp"
#include "exact/inference.hpp"

namespace haply {

void require_ground(const Program& program, const Subject& example) {
  if (!example.term.is_constant() || !example.term.is_callable()) {
    program.fail(ErrorKind::NonGround, example.position,
                 fmt::format("the example {} must be a goal without variables", program.show(example.term)));
  }
}

std::vector<Subject> goals_of(Context& context, const char* predicate, Labels labels) {
  Program& program = context.engine.program;
  std::vector<Subject> goals =
      Grounder(context.engine, labels).declarations(Term::functor(program.store.symbol(predicate), 1));
  for (Subject& goal : goals) require_ground(program, goal = {goal.term[0], goal.position});
  return goals;
}

ExampleCircuits::ExampleCircuits(Context& context, std::vector<Subject> goals, Labels labels, Method method,
                                 std::size_t proof_count)
    : context_(context),
      goals_{std::move(goals)},
      labels_(labels),
      method_(method),
      rule_(selection_rule(method, proof_count)) {
  // This also carries out the model's interventions.
  for (const Subject& literal : context.goals({}, labels, true).evidence)
    context.engine.warn("the examples of this command are not conditioned on evidence", literal.position);
  std::erase_if(goals_.queries, [&](const Subject& goal) { return !places_.insert(goal.term.bits()).second; });
}

Tape ExampleCircuits::tape_for(QueryState& search, Budget& budget) const {
  const GroundProgram& program = method_ == Method::Exact ? search.problem.program : search.alone.program;
  std::vector<Circuit> circuits;
  if (method_ == Method::Exact) {
    // A weight of 0 would drop its outcome from the circuit.
    Problem open{program, {}, search.problem.queries};
    for (Id atom = 0; atom < program.atom_count(); ++atom) open.program.set_weight(atom, 0.5);
    open.program.renew_origins();
    circuits = haply::compile(open, budget);
  } else {
    GroundProgram own = program.without_rules();
    own.renew_origins();
    Turn endless(budget);
    circuits.push_back(ProofDiagram(own).compile(search.selection.proofs, false, endless));
  }
  Tape tape = tape_of(circuits, budget);
  for (Tape::Leaf& leaf : tape.leaves) leaf.weight = program.atom(leaf.outcome).weight;
  return tape;
}

std::vector<ExampleCircuits::Compiled> ExampleCircuits::compile(const Reweigh& reweigh,
                                                                const std::function<double(Id disjunction)>& learned) {
  Budget& budget = context_.budget;
  const Stopwatch watch;
  // Under new weights, the best proofs may lie beyond a partial grounding.
  if (std::ranges::any_of(searches_, &QueryState::is_partial)) searches_.clear();
  const bool is_first = searches_.empty();
  if (is_first && !goals_.queries.empty()) {
    deepen_until_done(context_, goals_,
                      {.needs_whole = method_ == Method::Exact,
                       .labels = labels_,
                       .reweigh = reweigh,
                       .path_count = paths_for(rule_),
                       .learned = learned},
                      searches_, [&](QueryState& search, double, Budget& own) {
                        search.is_done = method_ == Method::Exact || find_proofs(search, rule_, own);
                      });
  }
  for (QueryState& search : searches_) {
    if (!is_first) reweigh(search.alone.program, *search.sources);
  }
  std::vector<Compiled> compiled(searches_.size());
  const Budget::Activity activity(budget, [&] { return fmt::format("compiling {} examples", compiled.size()); });
  in_users_terms(context_.engine.program, {}, [&] {
    run_with_budgets(budget, searches_.size(), [&](std::size_t i, Budget& own) {
      QueryState& search = searches_[i];
      if (!is_first)
        select_proofs(search.alone.program, search.alone.queries[0], search.reach, rule_, search.selection = {}, own);
      compiled[place_of(search.subject.term)] = {
          tape_for(search, own), method_ == Method::Exact ? &search.problem.program : &search.alone.program,
          search.sources.get()};
    });
  });
  context_.report("compile", watch, [&] { return fmt::format("{} examples", compiled.size()); });
  return compiled;
}

}  // namespace haply
