// The most probable explanation: the circuit of the evidence, evaluated with max in place of plus on logarithms, and
// followed back down along its best terms.
#include "circuit/traceback.hpp"
#include "exact/exact.hpp"
#include "likeliest.hpp"

namespace haply {
namespace {

struct MaxPlus {
  using Value = double;
  static constexpr bool kIsThreadSafe = true;

  static double zero() { return -HUGE_VAL; }
  static double one() { return 0; }
  static void add_product(double& sum, double a, double b) { sum = std::max(sum, a + b); }
};

}  // namespace

std::optional<std::vector<Id>> best_term(const Circuit& circuit,
                                         const std::function<double(const Circuit::Input&)>& score, Budget& budget) {
  Evaluation<MaxPlus> evaluation(circuit, budget, true);
  if (evaluation.forward(score) == MaxPlus::zero()) return std::nullopt;
  std::vector<Id> outcomes;
  const auto best = [](const std::vector<double>& terms, double) {
    return std::ranges::max_element(terms) - terms.begin();
  };
  Traceback(circuit, evaluation).follow(best, [&](Id outcome) { outcomes.push_back(outcome); });
  return outcomes;
}

Id likeliest_outcome(const GroundProgram& program, Id choice, bool wants_least) {
  const auto [first, count, origin] = program.choice(choice);
  Id best = first;
  for (Id outcome = first; outcome < first + count; ++outcome) {
    const double weight = program.atom(outcome).weight;
    const double record = program.atom(best).weight;
    if (weight > 0 && (record == 0 || (wants_least ? weight <= record : weight >= record))) best = outcome;
  }
  return best;
}

Valuation likeliest_world(Problem problem, bool wants_least, Budget& budget) {
  GroundProgram& program = problem.program;
  program.renew_origins();
  const auto score = [&](Id outcome) {
    const double weight = program.atom(outcome).weight;
    return weight == 0 ? -HUGE_VAL : wants_least ? -std::log(weight) : std::log(weight);
  };
  Valuation world;
  for (Id choice = 0; choice < program.choice_count(); ++choice)
    world.outcomes.push_back(likeliest_outcome(program, choice, wants_least));
  // Scored against its choice's best outcome, a choice that a term leaves out counts as that one.
  const auto regret = [&](const Circuit::Input& input) {
    return score(input.outcome) - score(world.outcomes[program.atom(input.outcome).choice]);
  };
  for (const Circuit& circuit : compile(Extractor(program).extract({}, problem.evidence), budget)) {
    const std::optional<std::vector<Id>> outcomes = best_term(circuit, regret, budget);
    if (!outcomes) throw ImpossibleEvidence();
    for (const Id outcome : *outcomes) world.outcomes[program.atom(outcome).choice] = outcome;
  }
  for (const Id outcome : world.outcomes) {
    world.probability *= program.atom(outcome).weight;
    program.settle(outcome);
  }
  if (problem.queries.empty()) return world;
  for (const Real truth : solve_exactly(problem, {}, budget).probabilities) world.queries.push_back(!truth.is_zero());
  return world;
}

}  // namespace haply
