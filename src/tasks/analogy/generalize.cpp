#include <fmt/core.h>

#include "dialect/translation.hpp"
#include "generalization.hpp"
#include "tasks/example_circuits.hpp"
#include "tasks/tasks.hpp"
#include "tasks/text/clause_text.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

std::vector<ExplainedExample> provable_examples(Context& context, const std::vector<Subject>& goals) {
  const Program& program = context.engine.program;
  std::deque<QueryState> searches;
  deepen_until_done(context, {goals}, {}, searches, [](QueryState& search, double, Budget& budget) {
    search.is_done = find_proofs(search, {}, budget);
  });
  std::vector<ExplainedExample> examples;
  for (const QueryState& search : searches) {
    const auto [goal, position] = search.subject;
    if (search.selection.proofs.empty())
      program.fail(ErrorKind::User, position, fmt::format("the example {} has no proof", program.show(goal)));
    if (goal.principal() != goals[0].term.principal())
      program.fail(
          ErrorKind::User, position,
          fmt::format("all examples must be of one predicate, here {}", program.indicator(goals[0].term.principal())));
    const GroundProof& proof = search.selection.proofs[0];
    examples.push_back({goal, std::llround(-proof.probability.log() * 0x1p40), size_of(proof.literals)});
  }
  return examples;
}

std::vector<RankedInstance> rank(Context& context, std::span<const Explanation> explanations,
                                 std::optional<std::size_t> top) {
  Program& program = context.engine.program;
  const Budget::Activity activity(context.budget, [] { return "ranking the instances"; });
  Machine machine(context.engine);
  Extractor extractor(machine.ground);
  KeyNumbering places;
  std::vector<std::pair<Real, Term>> ranked;
  for (const auto& [head, body, probability] : explanations) {
    std::vector<Term> goals = body;
    goals.push_back(program.store.compound(sym::of("="), {head, head}));
    const Term goal = join_operands(program.store, sym::kComma, goals);
    for (const Solution& solution : machine.solve(goal, context.engine.add_site(kUserModule, head, kNowhere))) {
      const std::optional<GroundProof> proof = likeliest_proof(extractor, solution.literal, context.budget);
      if (!proof) continue;
      Term last = solution.instance;
      for (std::size_t i = 0; i < body.size(); ++i) last = last[1];
      const auto [place, is_new] = places.insert(last[0].bits());
      if (is_new) ranked.emplace_back(0, last[0]);
      ranked[place].first = std::max(ranked[place].first, proof->probability);
    }
  }
  std::ranges::stable_sort(ranked, [](const auto& a, const auto& b) { return b.first < a.first; });
  std::vector<RankedInstance> instances;
  for (const auto& [value, goal] : std::span(ranked).first(std::min(ranked.size(), top.value_or(SIZE_MAX))))
    instances.push_back({program.write(goal), value});
  return instances;
}

}  // namespace

Generalized run_generalize(Context& context, const GeneralizeOptions& options) {
  Program& program = context.engine.program;
  std::vector<Term> operational;
  for (const std::string& text : options.operational) {
    const auto [indicator, position] = context.read_goal(text, "<operational>");
    for (const Term functor : context.engine.loader.functors_of(indicator, position)) {
      const Predicate* const predicate = program.find(kUserModule, operational.emplace_back(functor));
      if (predicate == nullptr || !predicate->is_defined)
        program.fail(ErrorKind::UnknownPredicate, position,
                     fmt::format("the model has no predicate {}", program.indicator(functor)));
    }
  }
  Generalized result;
  std::vector<Explanation> explanations;
  const auto add = [&](const Explanation& explanation, std::span<const ExplainedExample> examples) {
    const std::string text = clause_text(program, explanation.head, explanation.body);
    auto known = std::ranges::find(result.explanations, text, &GeneralClause::clause);
    if (known == result.explanations.end())
      known = result.explanations.insert(known, {text}), explanations.push_back(explanation);
    known->probability = std::max(known->probability, explanation.probability);
    for (const ExplainedExample& example : examples) known->examples.push_back(program.write(example.goal));
  };
  const std::vector<Subject> goals = options.clause.empty() ? goals_of(context, "positive") : std::vector<Subject>();
  if (!options.clause.empty()) {
    const auto [head, body] = head_and_body(context.read_goal(options.clause, "<clause>").term);
    add({head, operands_of(sym::kComma, body), 1}, {});
  } else if (goals.empty()) {
    throw Error(ErrorKind::User, "there are no examples; give facts such as positive(path(a,b))");
  }
  const std::vector<ExplainedExample> examples =
      goals.empty() ? std::vector<ExplainedExample>() : provable_examples(context, goals);
  const Budget::Activity activity(context.budget, [] { return "seeking the likeliest shape of a proof"; });
  const std::size_t size = options.explains_each ? 1 : examples.size();
  for (std::size_t first = 0; first < examples.size(); first += size) {
    const std::optional<Explanation> found =
        generalize(context.engine, std::span(examples).subspan(first, size), operational);
    if (!found) throw Error(ErrorKind::User, "the examples share no shape of proof; --each explains them one by one");
    add(*found, std::span(examples).subspan(first, size));
  }
  result.instances = rank(context, explanations, options.top);
  const auto size_of_group = [](const GeneralClause& group) { return group.examples.size(); };
  const Explanation& commonest = explanations[static_cast<std::size_t>(
      std::ranges::max_element(result.explanations, {}, size_of_group) - result.explanations.begin())];
  if (options.draws) result.drawing = clause_drawing(program, commonest.head, commonest.body);
  std::ranges::stable_sort(result.explanations, std::greater(), size_of_group);
  return result;
}

}  // namespace haply
