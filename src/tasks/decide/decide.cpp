#include <fmt/core.h>

#include "base/parallel.hpp"
#include "exact/inference.hpp"
#include "ground/passes/simplify.hpp"
#include "likeliest.hpp"
#include "network_states.hpp"
#include "policy_search.hpp"
#include "proofs/disjunction.hpp"
#include "tasks/network_goals.hpp"
#include "tasks/query_state.hpp"
#include "tasks/tasks.hpp"

namespace haply {
namespace {

Problem relevant_part(const Problem& problem) {
  return Extractor(problem.program).extract(problem.queries, problem.evidence);
}

Assignment assignment_of(const Program& program, const Grounding& grounding, const Valuation& valuation) {
  Assignment assignment{{}, valuation.probability};
  for (Id i = 0; i < grounding.queries.size(); ++i)
    assignment.atoms.push_back({program.write(grounding.queries[i].term), valuation.queries[i]});
  return assignment;
}

void add_heads(const Program& program, const GroundProgram& ground, Id chosen, std::vector<AtomValue>& atoms) {
  const auto [first, count, origin] = ground.choice_of(chosen);
  for (Id head = first; head < first + count; ++head) {
    if (ground.atom(head).name) atoms.push_back({program.write(ground.atom(head).name), head == chosen});
  }
}

class Decider {
 public:
  Decider(Context& context, const DecideOptions& options)
      : context_(context), program_(context.engine.program), budget_(context.budget), options_(options) {}

  Decisions run() {
    ground_utilities();
    return in_users_terms(program_, grounding_, [&] { return decide(); });
  }

 private:
  void ground_utilities() {
    const Stopwatch watch;
    const Goals goals = context_.goals(options_.question, Labels::Decisions, true);
    Grounder grounder(context_.engine, Labels::Decisions);
    KeyNumbering declared;
    std::vector<Literal> literals;
    for (const auto& [term, position] : grounder.declarations(Term::functor(program_.store.symbol("utility"), 2))) {
      const std::optional<double> utility = context_.engine.calculator.value_if_any(term[1]);
      if (!utility || !std::isfinite(*utility))
        program_.fail(
            ErrorKind::Type, position,
            fmt::format("the utility of {} is {}, not a number", program_.show(term[0]), program_.show(term[1])));
      if (!declared.insert(term.bits()).second) continue;
      for (const Solution& solution : grounder.solve(term[0], "utility", kUserModule, position)) {
        literals.push_back(solution.literal);
        utilities_.push_back(*utility);
      }
    }
    grounder.add({{}, goals.evidence});
    grounding_ = grounder.finish();
    grounding_.problem.queries = std::move(literals);
    context_.report("ground", watch, [&] {
      return fmt::format("{} utilities, {} rules", utilities_.size(), grounding_.problem.program.rule_count() - 1);
    });
  }

  [[nodiscard]] DecisionProblem with_decisions(Problem problem) const {
    DecisionProblem result{std::move(problem), utilities_};
    for (Id choice = 0; choice < result.problem.program.choice_count(); ++choice) {
      if (is_decision(grounding_.sources[result.problem.program.choice(choice).origin].label))
        result.decisions.push_back(choice);
    }
    return result;
  }

  /// Each utility gets some of its proofs, picked as if all options of a decision were equally likely.
  Problem approximated(const Problem& exact) {
    Extractor extractor(exact.program);
    std::vector<QueryState> states(exact.queries.size());
    for (Id i = 0; i < states.size(); ++i)
      states[i] = {.problem = extractor.extract({&exact.queries[i], 1}, {}), .is_partial = false};
    run_with_budgets(budget_, states.size(), [&](std::size_t i, Budget& budget) {
      find_proofs(states[i], selection_rule(options_.method, options_.proofs), budget);
    });
    Problem problem = extractor.extract({}, exact.evidence);
    for (const QueryState& state : states)
      problem.queries.push_back(add_disjunction(problem.program, state.alone.program, state.selection.proofs));
    return propagate(problem, Preserving::Worlds, budget_);
  }

  std::optional<double> exact_score(Problem problem, const std::vector<Id>& chosen_origins) {
    constexpr double kAllowance = 1e9;
    const std::vector<Id> outcomes = problem.program.outcomes_by_origin();
    for (const Id choice : with_decisions(problem).decisions) {
      const auto [first, count, origin] = problem.program.choice(choice);
      problem.program.settle(problem.program.atom(first + count - 1).name ? first : first + count - 1);
    }
    for (const Id origin : chosen_origins) problem.program.settle(outcomes[origin]);
    const Turn turn(budget_, kAllowance);
    problem = propagate(problem, Preserving::Answers, budget_);
    Extractor extractor(problem.program);
    double score = 0;
    for (Id i = 0; i < utilities_.size(); ++i) {
      const std::optional<Marginals> result =
          solve_within(extractor.extract({&problem.queries[i], 1}, problem.evidence), turn.left(), budget_);
      if (!result) return std::nullopt;
      score += utilities_[i] * result->probabilities[0].to_double();
    }
    return score;
  }

  Decisions decide() {
    const bool is_exact = options_.method == Method::Exact;
    const Problem exact = propagate(grounding_.problem, Preserving::Worlds, budget_);
    const Stopwatch watch;
    Incumbent best;
    bool is_compiled = false;
    const Budget::Activity activity(budget_, [&] {
      return is_compiled ? fmt::format("searching for decisions; the best score so far is {:.8g}", best.score)
                         : "compiling the utilities";
    });
    const DecisionProblem problem = with_decisions(is_exact ? exact : approximated(exact));
    const GroundProgram& ground = problem.problem.program;
    if (problem.decisions.empty())
      context_.engine.warn("no utility depends on a decision; write one as ?::name.", kNowhere);
    Score score(problem, !is_exact, budget_);
    is_compiled = true;
    context_.report("compile", watch, [&] {
      return fmt::format("{} decisions in {} terms", problem.decisions.size(), score.term_count());
    });
    Decisions result;
    std::vector<Id> chosen;
    const auto note_best = [&] {
      chosen.clear();
      for (Id i = 0; i < best.policy.size(); ++i)
        chosen.push_back(ground.choice(problem.decisions[i]).origin + best.policy[i]);
    };
    try {
      climb_hills(score, options_.search == Search::Local ? options_.restarts : 1, options_.seed, best);
      if (options_.search == Search::Exact) find_optimum(score, best, budget_);
      if (std::isinf(best.score))
        throw Error(ErrorKind::InconsistentEvidence, "the evidence is impossible under all decisions that were tried");
      prefer_inaction(score, best);
      result.is_optimal = is_exact && options_.search == Search::Exact;
      note_best();
      if (!is_exact) result.exact_score = exact_score(exact, chosen);
    } catch (const Error& error) {
      if (!is_at_limit(error) || std::isinf(best.score)) throw;
      result.is_cut_short = true;
    }
    result.score = best.score;
    if (is_exact) result.exact_score = best.score;
    result.evaluations = score.evaluations();
    for (Id i = 0; i < best.policy.size(); ++i)
      add_heads(program_, ground, ground.choice(problem.decisions[i]).first_outcome + best.policy[i], result.atoms);
    return result;
  }

  Context& context_;
  Program& program_;
  Budget& budget_;
  const DecideOptions& options_;
  Grounding grounding_;
  std::vector<double> utilities_;
};

}  // namespace

Assignment run_mpe(Context& context, const MpeOptions& options) {
  if (std::optional<Assignment> states = likeliest_states(context, options)) return std::move(*states);
  Program& program = context.engine.program;
  Goals goals = context.goals(options.question);
  for (const auto& [term, position] :
       Grounder(context.engine).declarations(Term::functor(program.store.symbol("output"), 1))) {
    if (options.question.queries.empty()) goals.queries.push_back({term[0], position});
  }
  const Grounding grounding = context.ground(goals);
  const Budget::Activity activity(context.budget, [] { return "finding the likeliest world"; });
  const Problem problem = relevant_part(grounding.problem);
  const Valuation world = in_users_terms(
      program, grounding, [&] { return likeliest_world(problem, options.wants_least_likely, context.budget); });
  Assignment assignment = assignment_of(program, grounding, world);
  for (const Id outcome : goals.queries.empty() ? world.outcomes : std::vector<Id>())
    add_heads(program, problem.program, outcome, assignment.atoms);
  return assignment;
}

Assignment run_map(Context& context, const MapOptions& options) {
  if (std::optional<Assignment> marked = likeliest_marked_choices(context, options)) return std::move(*marked);
  const Program& program = context.engine.program;
  const Grounding grounding = context.ground(context.goals(options.question));
  const Budget::Activity activity(context.budget, [&] {
    return fmt::format("searching the joint values of {} queries", grounding.queries.size());
  });
  Valuation best = in_users_terms(program, grounding,
                                  [&] { return likeliest_values(relevant_part(grounding.problem), context.budget); });
  best.probability *= network_scale(program);
  return assignment_of(program, grounding, best);
}

Decisions run_decide(Context& context, const DecideOptions& options) { return Decider(context, options).run(); }

}  // namespace haply
