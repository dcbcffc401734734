#include "exact/inference.hpp"
#include "ground/indicators.hpp"
#include "row_evaluation.hpp"
#include "tasks/example_circuits.hpp"
#include "tasks/tasks.hpp"

namespace haply {

const std::vector<std::string>& CompiledQueries::queries() const { return data_->queries; }
const std::vector<CompiledQueries::Fact>& CompiledQueries::facts() const { return data_->facts; }
const std::vector<std::string>& CompiledQueries::observables() const { return data_->observables; }

std::vector<double> CompiledQueries::evaluate(const Batch& batch, const Limits& limits) const {
  return evaluate_rows(*data_, batch, {}, {}, limits);
}

std::vector<double> CompiledQueries::differentiate(const Batch& batch, std::span<const double> factors,
                                                   std::vector<double>& gradients, const Limits& limits) const {
  require(factors.size() == batch.size * data_->queries.size(), "each row needs one factor for each query");
  gradients.assign(batch.size * data_->facts.size(), 0);
  return evaluate_rows(*data_, batch, factors, gradients, limits);
}

CompiledQueries run_compile(Context& context, const CompileOptions& options) {
  Program& program = context.engine.program;
  auto data = std::make_shared<CompiledQueries::Data>();
  Grounder grounder(context.engine);
  grounder.add(context.goals(options.question));
  std::vector<Literal> observed;
  for (const std::string& text : options.observables) {
    const Subject atom = context.read_goal(text, "<observable>");
    require_ground(program, atom);
    observed.push_back(grounder.solve(atom.term, "observable", kUserModule, atom.position)[0].literal);
    data->observables.push_back(program.write(atom.term));
  }
  const Grounding grounding = grounder.finish();
  for (const Subject& query : grounding.queries) data->queries.push_back(program.write(query.term));
  std::vector<Literal> asked = grounding.problem.queries;
  asked.insert(asked.end(), observed.begin(), observed.end());
  Problem problem = Extractor(grounding.problem.program).extract(asked, grounding.problem.evidence);
  GroundProgram& ground = problem.program;
  // The facts go in the order of the text.
  std::vector<Id> choices = identity(ground.choice_count());
  std::ranges::sort(choices, {}, [&](Id choice) {
    return std::pair(ground.atom(ground.choice(choice).first_outcome).position, ground.choice(choice).origin);
  });
  ground.renew_origins();
  const Id fact_count = static_cast<Id>(std::ranges::count_if(identity(ground.atom_count()), [&](Id atom) {
    return ground.atom(atom).is_outcome() && ground.atom(atom).name;
  }));
  std::vector<Id> slots(ground.atom_count());
  for (const Id choice : choices) {
    const auto [first, count, origin] = ground.choice(choice);
    const double rest = ground.atom(first + count - 1).weight;
    const Id first_fact = size_of(data->facts);
    for (Id outcome = first; outcome < first + count; ++outcome) {
      const Atom& atom = ground.atom(outcome);
      slots[outcome] = atom.name ? size_of(data->facts) : fact_count + size_of(data->groups);
      if (atom.name) data->facts.push_back({program.write(atom.name), atom.weight, data->groups.size()});
      ground.set_weight(outcome, 1.0 / count);
    }
    data->groups.push_back({first_fact, size_of(data->facts) - first_fact, !ground.atom(first + count - 1).name, rest});
  }
  asked.assign(problem.queries.begin(), problem.queries.begin() + size_of(data->queries));
  problem.queries.erase(problem.queries.begin(), problem.queries.begin() + size_of(asked));
  tie_indicators(problem, size_of(slots));
  problem.queries = asked;
  for (Id i = 0; i < 2 * observed.size(); ++i) slots.push_back(fact_count + size_of(data->groups) + i);
  const Budget::Activity activity(context.budget, [] { return "compiling the queries"; });
  data->tape =
      tape_of(in_users_terms(program, grounding, [&] { return compile(problem, context.budget); }), context.budget);
  for (const Tape::Leaf& leaf : data->tape.leaves)
    data->slots.push_back(leaf.outcome == kNone ? kNone : slots[leaf.outcome]);
  return CompiledQueries(data);
}

}  // namespace haply
