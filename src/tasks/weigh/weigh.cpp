#include <fmt/core.h>

#include <charconv>

#include "base/remainder.hpp"
#include "exact/inference.hpp"
#include "grounder/deepening.hpp"
#include "program/transaction.hpp"
#include "semirings.hpp"
#include "tasks/infer/methods.hpp"
#include "tasks/tasks.hpp"
#include "tasks/text/proof_text.hpp"
#include "weigher.hpp"

namespace haply {
namespace {

/// Whether all groundings of a probabilistic clause can be listed by calling its head.
bool can_list(Engine& engine, const AnnotatedDisjunction& clause) {
  if (clause.variables.empty() && engine.program.rules[clause.home->clauses[clause.row].rule].body == sym::kTrue)
    return true;
  const Transaction transaction(engine.program);
  Grounder scratch(engine, Labels::Weights);
  scratch.machine().limit_work(work_to_ground(engine.program));
  try {
    scratch.machine().solve_clause(*clause.home, clause.row);
    return true;
  } catch (const Error& error) {
    if (is_at_limit(error)) throw;
  } catch (const Turn::Over&) {
  }
  return false;
}

/// A clause with endless groundings counts with those that the queries have met.
void add_unused_choices(Engine& engine, Grounder& grounder) {
  Program& program = engine.program;
  for (std::size_t i = 0; i < program.disjunctions.size(); ++i) {
    const AnnotatedDisjunction clause = program.disjunctions[i];
    if (clause.row < clause.home->clauses.size() && clause.home->clauses[clause.row].erased_at == kNone &&
        can_list(engine, clause))
      grounder.machine().solve_clause(*clause.home, clause.row);
  }
  for (const Module& module : program.modules) {
    for (const Predicate* predicate : module.predicates) {
      for (Id row = 0; predicate->makes_choices && !predicate->is_derived && row < predicate->clauses.size(); ++row) {
        if (predicate->clauses[row].label != Row::kCertain && predicate->clauses[row].erased_at == kNone)
          grounder.machine().choices().of_fact(*predicate, row);
      }
    }
  }
}

std::vector<Semiring::Weight> weights_of(Engine& engine, Grounding& grounding, Semiring& semiring) {
  Program& program = engine.program;
  GroundProgram& ground = grounding.problem.program;
  std::vector<Semiring::Weight> weights(ground.atom_count());
  for (Id choice = 0; choice < ground.choice_count(); ++choice) {
    const auto [first, count, origin] = ground.choice(choice);
    Label sum;
    Semiring::Weight total;
    std::vector<double> numbers;
    try {
      for (Id outcome = first; outcome < first + count; ++outcome) {
        const Atom& atom = ground.atom(outcome);
        if (!atom.name) {
          // A sum that is close to 1 must be rounded only once, or its complement loses digits.
          if (sum.number && std::abs(*sum.number - 1) < 1e-3) sum.number = 1 - remainder_of(numbers);
          weights[outcome] = semiring.complement(sum, total);
          continue;
        }
        const Term term =
            grounding.sources[outcome].label ? grounding.sources[outcome].label : program.store.real(atom.weight);
        const Label label{program.write(term), program.write(atom.name), engine.calculator.value_if_any(term)};
        weights[outcome] = semiring.weight(label);
        numbers.push_back(label.number.value_or(0));
        total = outcome == first ? weights[outcome] : semiring.plus(total, weights[outcome]);
        const std::optional<double> number =
            sum.number && label.number ? std::optional(*sum.number + *label.number) : std::nullopt;
        sum = outcome == first
                  ? label
                  : Label{number ? fmt::format("{}", *number) : fmt::format("({})+({})", sum.text, label.text), "none",
                          number};
      }
    } catch (const Error& error) {
      if (is_at_limit(error) || !error.location().file.empty()) throw;
      program.fail(error.kind(), ground.atom(first).position, error.what());
    }
    for (Id outcome = first; outcome < first + count; ++outcome) ground.set_weight(outcome, 1.0 / count);
    engine.budget.spend(100 * std::uint64_t{count});
  }
  return weights;
}

WeighedAnswer answer_of(std::string query, std::string weight) {
  double number = 0;
  const auto [end, error] = std::from_chars(weight.data(), weight.data() + weight.size(), number);
  const bool is_number =
      end == weight.data() + weight.size() && error != std::errc::invalid_argument && std::isfinite(number);
  if (is_number && error == std::errc::result_out_of_range && weight.find("e-") == std::string::npos)
    number = weight[0] == '-' ? -HUGE_VAL : HUGE_VAL;
  return {std::move(query), std::move(weight), is_number ? std::optional(number) : std::nullopt};
}

Weights weigh_in(Context& context, const Goals& goals, const WeighOptions& options, Semiring& semiring) {
  Program& program = context.engine.program;
  const bool is_over_worlds = options.over == Over::Interpretations;
  Grounder grounder(context.engine, Labels::Weights);
  grounder.add(goals);
  if (is_over_worlds && options.counts_unused_facts && !semiring.is_complementary())
    add_unused_choices(context.engine, grounder);
  Grounding grounding = grounder.finish();
  const GroundProgram& ground = grounding.problem.program;
  const Budget::Activity activity(context.budget, [] { return "weighing in the semiring"; });
  Weigher weigher(ground, weights_of(context.engine, grounding, semiring), semiring, context.budget);
  Weights weights;
  std::vector<Literal> literals = grounding.problem.evidence;
  auto* const conditioning = is_over_worlds && !literals.empty() ? dynamic_cast<Conditioning*>(&semiring) : nullptr;
  const Semiring::Weight evidence = in_users_terms(program, grounding, [&] {
    if (conditioning == nullptr) return semiring.one();
    Semiring::Weight weight = weigher.over_interpretations(literals, false).weight;
    if (semiring.text(weight) == semiring.text(semiring.zero())) throw ImpossibleEvidence();
    return weight;
  });
  literals.emplace_back();
  for (Id i = 0; i < grounding.queries.size(); ++i) {
    literals.back() = grounding.problem.queries[i];
    Weigher::Result result = in_users_terms(program, grounding, [&] {
      return is_over_worlds ? weigher.over_interpretations(literals, options.counts_unused_facts)
                            : weigher.over_explanations(literals);
    });
    if (conditioning != nullptr) result.weight = conditioning->divide(result.weight, evidence);
    WeighedAnswer& answer =
        weights.answers.emplace_back(answer_of(program.write(grounding.queries[i].term), semiring.text(result.weight)));
    if (!result.witness) continue;
    GroundProof witness;
    for (const Id outcome : *result.witness) {
      if (!is_over_worlds || ground.atom(outcome).name) witness.literals.push_back(Literal::of(outcome));
    }
    answer.witness = proof_text(program, ground, witness).facts;
  }
  return weights;
}

}  // namespace

Weights run_weigh(Context& context, const WeighOptions& options) {
  std::shared_ptr<Semiring> semiring =
      options.own_semiring || !options.semiring.empty() ? options.own_semiring : semiring_of_model(context);
  const std::string name = options.semiring.empty() ? "probability" : options.semiring;
  const Goals goals = context.goals(options.question, Labels::Weights);
  if (!semiring && name == "probability" && options.over == Over::Interpretations) {
    Weights weights;
    for (Answer& answer : exact_answers(context, context.ground(goals)).answers)
      weights.answers.push_back(answer_of(std::move(answer.query), answer.value.to_string()));
    return weights;
  }
  if (!semiring) semiring = built_in_semiring(name, context);
  return weigh_in(context, goals, options, *semiring);
}

std::optional<WeighOptions> own_weighing_of(Context& context) {
  const std::optional<std::vector<Term>> names = semiring_directive(context);
  if (!names) return std::nullopt;
  return WeighOptions{.over = names->end()[-2] == sym::kFalse && names->back() == sym::kFalse ? Over::Explanations
                                                                                              : Over::Interpretations,
                      .counts_unused_facts = false};
}

}  // namespace haply
