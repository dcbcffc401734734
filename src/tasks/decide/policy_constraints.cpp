#include "policy_constraints.hpp"

#include "circuit/traceback.hpp"
#include "exact/exact.hpp"
#include "ground/passes/simplify.hpp"

namespace haply {
namespace {

/// Max and plus on scores. Among equal scores it prefers fewer actions.
struct BestScore {
  struct Value {
    double score;
    int abstentions;

    bool operator<(const Value& other) const {
      return std::tie(score, abstentions) < std::tie(other.score, other.abstentions);
    }
  };
  static constexpr bool kIsThreadSafe = true;
  static Value zero() { return {-HUGE_VAL, 0}; }
  static Value one() { return {0, 0}; }
  static void add_product(Value& sum, const Value& a, const Value& b) {
    sum = std::max(sum, Value{a.score + b.score, a.abstentions + b.abstentions});
  }
};

class ConstraintSolver {
 public:
  ConstraintSolver(const DecisionProblem& source, Budget& budget)
      : source_(source), program_(source.problem.program), budget_(budget), turn_(budget, kMostWork) {}

  std::optional<ScoredPolicy> run() {
    if (!classify_atoms() || !tabulate_utilities()) return std::nullopt;
    ScoredPolicy best{best_policy()};
    best.score = score_of(best.policy);
    return best;
  }

 private:
  static constexpr double kMostWork = 2e9;
  static constexpr Id kSeveralDecisions = 4;
  static constexpr Id kMostAtomsRead = 8;

  struct Sources {
    bool has_chance = false;
    std::vector<Id> decisions;  ///< No more than several.
  };
  /// The expected utility for each setting of some decided atoms, the first as the lowest bit.
  struct UtilityTable {
    std::vector<Id> atoms;
    std::vector<double> values;
  };

  [[nodiscard]] const Sources& sources_of(Id atom) const { return sources_[component_of_[atom]]; }
  [[nodiscard]] bool is_decided(Id atom) const {
    return !sources_of(atom).has_chance && !sources_of(atom).decisions.empty();
  }

  bool classify_atoms() {
    const Recursion recursion(program_);
    if (recursion.worst() == Recursion::Kind::Negative) return false;
    component_of_ = membership(recursion.components());
    sources_.resize(recursion.components().size());
    for (const Id atom : recursion.components().items()) {
      Sources& own = sources_[component_of_[atom]];
      if (const Id choice = program_.atom(atom).choice; choice != kNone) {
        own.has_chance = !std::ranges::binary_search(source_.decisions, choice);
        if (!own.has_chance) own.decisions = {choice};
      }
      for (const auto body : program_.bodies(atom)) {
        for (const Literal literal : body) inherit(own, sources_of(literal.atom()));
      }
    }
    budget_.spend(4 * program_.size());
    for (const Literal literal : source_.problem.evidence) {
      const Sources& sources = sources_of(literal.atom());
      if (sources.has_chance && !sources.decisions.empty()) return false;
      (is_decided(literal.atom()) ? demands_ : observations_).push_back(literal);
    }
    return std::ranges::any_of(
        sources_, [](const Sources& own) { return !own.has_chance && own.decisions.size() == kSeveralDecisions; });
  }

  static void inherit(Sources& own, const Sources& other) {
    own.has_chance |= other.has_chance;
    for (const Id decision : other.decisions) {
      if (own.decisions.size() < kSeveralDecisions && !contains(own.decisions, decision))
        own.decisions.push_back(decision);
    }
  }

  bool tabulate_utilities() {
    // A fact stands in for each decided atom.
    Problem cut{program_, source_.problem.queries, observations_};
    std::vector<Id> replacements = identity(program_.atom_count());
    std::vector<Id> stood_for;
    for (Id atom = 0; atom < program_.atom_count(); ++atom) {
      if (!is_decided(atom)) continue;
      replacements[atom] = cut.program.add_choice(std::array{Outcome{{}, 0.5}, Outcome{{}, 0.5}}, kNowhere);
      stood_for.push_back(atom);
    }
    cut = substitute(cut, replacements);
    cut.program.renew_origins();
    Extractor extractor(cut.program);
    if (weigh(extractor.extract({}, cut.evidence)).evidence.is_zero()) throw ImpossibleEvidence();
    for (Id i = 0; i < cut.queries.size(); ++i) {
      Problem part = extractor.extract({&cut.queries[i], 1}, cut.evidence);
      UtilityTable& table = tables_.emplace_back();
      std::vector<Id> facts;
      for (Id choice = 0; choice < part.program.choice_count(); ++choice) {
        const auto [first, count, origin] = part.program.choice(choice);
        if (origin < program_.atom_count()) continue;
        facts.push_back(first);
        table.atoms.push_back(stood_for[(origin - program_.atom_count()) / 2]);
      }
      if (facts.size() > kMostAtomsRead) return false;
      for (Id row = 0; row < Id{1} << facts.size(); ++row) {
        for (Id bit = 0; bit < facts.size(); ++bit) part.program.settle(facts[bit] + 1 - (row >> bit & 1));
        const double size = (weigh(part).probabilities[0] * std::abs(source_.utilities[i])).to_double();
        table.values.push_back(std::copysign(size, source_.utilities[i]));
      }
    }
    return true;
  }

  Marginals weigh(const Problem& problem) { return solve_exactly(problem, {.allowance = turn_.left()}, budget_); }

  /// Each row below its table's best needs a fact, whose weight is what the row falls short by.
  /// A choice that a term of the circuit leaves out then rightly counts as nothing.
  Problem constraints(std::vector<BestScore::Value>& weights) const {
    Problem problem{program_, {}, demands_};
    GroundProgram& program = problem.program;
    weights.assign(program.atom_count(), BestScore::one());
    for (const UtilityTable& table : tables_) {
      const Id is_paid = program.add_atom();
      const double best = std::ranges::max(table.values);
      weights.push_back(BestScore::one());
      for (Id row = 0; row < table.values.size(); ++row) {
        std::vector<Literal> body;
        for (Id bit = 0; bit < table.atoms.size(); ++bit)
          body.push_back(Literal::of(table.atoms[bit], (row >> bit & 1) == 0));
        if (table.values[row] < best) {
          body.push_back(Literal::of(program.add_choice(std::array{Outcome{{}, 0.5}, Outcome{{}, 0.5}}, kNowhere)));
          weights.insert(weights.end(), {{table.values[row] - best, 0}, BestScore::one()});
        }
        program.add_rule(is_paid, body);
      }
      problem.evidence.push_back(Literal::of(is_paid));
    }
    for (const Id choice : source_.decisions) {
      const auto [first, count, origin] = program.choice(choice);
      for (Id option = 0; option < count; ++option)
        weights[first + option].abstentions = option == idle_option_of(program, choice) ? 0 : -1;
    }
    program.renew_origins();
    return problem;
  }

  Policy best_policy() {
    std::vector<BestScore::Value> weights;
    const Problem problem = constraints(weights);
    Policy by_choice(problem.program.choice_count());
    for (const Id choice : source_.decisions) by_choice[choice] = idle_option_of(program_, choice);
    for (const Circuit& circuit : compile(problem, budget_, turn_.left())) {
      Evaluation<BestScore> evaluation(circuit, budget_, true);
      if (std::isinf(evaluation.forward([&](const Circuit::Input& input) { return weights[input.outcome]; }).score))
        throw Error(ErrorKind::InconsistentEvidence, "the evidence is impossible under all decisions");
      const auto pick = [](const auto& terms, const auto&) {
        return std::max_element(terms.begin(), terms.end()) - terms.begin();
      };
      Traceback(circuit, evaluation).follow(pick, [&](Id outcome) {
        by_choice[problem.program.atom(outcome).choice] = outcome - problem.program.choice_of(outcome).first_outcome;
      });
    }
    return select(by_choice, source_.decisions);
  }

  double score_of(const Policy& policy) {
    Problem problem{program_};
    for (Id i = 0; i < policy.size(); ++i)
      problem.program.settle(program_.choice(source_.decisions[i]).first_outcome + policy[i]);
    for (const UtilityTable& table : tables_) {
      for (const Id atom : table.atoms) problem.queries.push_back(Literal::of(atom));
    }
    const std::vector<Literal> truths = propagate(problem, Preserving::Answers, budget_).queries;
    auto truth = truths.begin();
    double score = 0;
    for (const UtilityTable& table : tables_) {
      Id row = 0;
      for (Id bit = 0; bit < table.atoms.size(); ++bit, ++truth) {
        HAPLY_ASSERT(truth->is_constant(), "a policy settles every decided atom");
        if (*truth == kAlways) row |= Id{1} << bit;
      }
      score += table.values[row];
    }
    return score;
  }

  const DecisionProblem& source_;
  const GroundProgram& program_;
  Budget& budget_;
  Turn turn_;
  std::vector<Id> component_of_;
  std::vector<Sources> sources_;       ///< By component.
  std::vector<Literal> demands_;       ///< The evidence that is decided.
  std::vector<Literal> observations_;  ///< The rest of it.
  std::vector<UtilityTable> tables_;
};

}  // namespace

std::optional<ScoredPolicy> policy_by_constraints(const DecisionProblem& source, Budget& budget) {
  if (!budget.shortcuts.allows("policy-constraints")) return std::nullopt;
  try {
    std::optional<ScoredPolicy> best = ConstraintSolver(source, budget).run();
    if (best) budget.shortcuts.note("policy-constraints");
    return best;
  } catch (const Turn::Over&) {
    return std::nullopt;
  }
}

}  // namespace haply
