#include "exact.hpp"

#include <fmt/core.h>

#include "ground/parts.hpp"
#include "ground/passes/simplify.hpp"
#include "race.hpp"
#include "strategies.hpp"

namespace haply {
namespace {

/// Roughly what it takes to simplify, lower and plan, for each atom, rule and literal.
constexpr double kSetupWork = 40;

/// The strategies for one independent part.
class Portfolio : public Race {
 public:
  Portfolio(Problem problem, const ExactOptions& options, Budget& budget);

 private:
  Problem problem_;
  FactorGraph graph_;
};

/// Simplifies a problem and answers its independent parts in turn.
class PartByPart : public Attempt {
 public:
  PartByPart(const Problem& problem, const ExactOptions& options, Budget& budget)
      : options_(options),
        problem_(
            simplify(problem, options.wanted == Wanted::Numbers ? Preserving::Answers : Preserving::Worlds, budget)),
        parts_(independent_parts(problem_)),
        extractor_(problem_.program),
        marginals_{1, std::vector<Real>(problem_.queries.size())} {}

  Marginals run(Turn& turn) override {
    for (; next_ < parts_.size() && !marginals_.evidence.is_zero(); ++next_) {
      const std::span<const Id> queries = parts_.queries[next_];
      if (!portfolio_) portfolio_.emplace(part(), options_, turn.budget());
      Marginals part = portfolio_->run(turn);
      if (options_.on_part) options_.on_part(portfolio_->describe());
      portfolio_.reset();
      for (Circuit& circuit : part.circuits) {
        for (Id i = 0; i < queries.size(); ++i) circuit.queries[i].place = queries[i];
        marginals_.circuits.push_back(std::move(circuit));
      }
      marginals_.evidence *= part.evidence;
      for (Id i = 0; i < part.probabilities.size(); ++i) marginals_.probabilities[queries[i]] = part.probabilities[i];
    }
    return std::move(marginals_);
  }

  [[nodiscard]] double estimate() const override { return portfolio_ ? portfolio_->estimate() : 0; }
  [[nodiscard]] std::string describe() const override { return portfolio_ ? portfolio_->describe() : "a factor graph"; }
  [[nodiscard]] Term bottleneck() const override { return portfolio_ ? portfolio_->bottleneck() : Term(); }

 private:
  Problem part() {
    if (parts_.size() == 1) return std::move(problem_);
    return extractor_.extract(select(problem_.queries, parts_.queries[next_]),
                              select(problem_.evidence, parts_.evidence[next_]));
  }

  const ExactOptions& options_;
  Problem problem_;
  IndependentParts parts_;
  Extractor extractor_;
  Marginals marginals_;
  Id next_ = 0;
  std::optional<Portfolio> portfolio_;
};

/// Weighs the evidence, then each query as more evidence. Each needs only its own part of the program, and no circuit.
class QueryByQuery : public Attempt {
 public:
  QueryByQuery(const Problem& problem, const ExactOptions& options)
      : problem_(problem),
        options_{options.strategy},
        extractor_(problem.program),
        next_(problem.evidence.empty() ? 1 : 0) {
    if (options.on_part) options_.on_part = [this](const std::string& method) { method_ = method; };
  }

  Marginals run(Turn& turn) override {
    for (; next_ <= problem_.queries.size() && !marginals_.evidence.is_zero(); ++next_, ++done_) {
      const Real weight = weigh_next(turn);
      if (next_ == 0) marginals_.evidence = weight;
      if (next_ > 0) marginals_.probabilities.push_back(std::min(weight / marginals_.evidence, Real(1)));
    }
    return std::move(marginals_);
  }

  [[nodiscard]] double estimate() const override {
    const double each = std::max(done_ == 0 ? setup_work() : work_ / done_, current_ ? current_->estimate() : 0);
    return each * static_cast<double>(problem_.queries.size() + (problem_.evidence.empty() ? 0 : 1));
  }
  [[nodiscard]] std::string describe() const override {
    return (current_ ? current_->describe() : method_) + ", query by query";
  }
  [[nodiscard]] Term bottleneck() const override { return current_ ? current_->bottleneck() : Term(); }

 private:
  [[nodiscard]] double setup_work() const { return kSetupWork * static_cast<double>(problem_.program.size()); }

  Real weigh_next(Turn& turn) {
    if (!current_) turn.require(done_ == 0 ? setup_work() : 0);
    const std::uint64_t before = turn.budget().work();
    if (!current_) {
      std::vector<Literal> evidence = problem_.evidence;
      if (next_ > 0) evidence.push_back(problem_.queries[next_ - 1]);
      current_.emplace(extractor_.extract({}, evidence), options_, turn.budget());
    }
    try {
      const Real weight = current_->run(turn).evidence;
      work_ += std::exchange(current_work_, 0) + static_cast<double>(turn.budget().work() - before);
      current_.reset();
      return weight;
    } catch (const Turn::Over&) {
      current_work_ += static_cast<double>(turn.budget().work() - before);
      throw;
    }
  }

  const Problem& problem_;
  ExactOptions options_;
  Extractor extractor_;
  Id next_;  ///< 0 for the evidence alone.
  Id done_ = 0;
  double work_ = 0;  ///< Of those that are done.
  double current_work_ = 0;

  std::optional<PartByPart> current_;
  Marginals marginals_;
  std::string method_;
};

Portfolio::Portfolio(Problem problem, const ExactOptions& options, Budget& budget)
    : Race(1e5 + 4 * kSetupWork * static_cast<double>(problem.program.size())), problem_(std::move(problem)) {
  const auto allows = [&](Strategy strategy) {
    return options.strategy == strategy || options.strategy == Strategy::Auto;
  };
  const Recursion::Kind recursion = Recursion(problem_.program).worst();
  const bool is_two_valued = recursion != Recursion::Kind::Negative;
  const bool has_one_goal = problem_.queries.size() == 1 && problem_.evidence.empty();
  const bool wants_numbers = options.wanted == Wanted::Numbers;
  if (wants_numbers && is_two_valued && !problem_.queries.empty() &&
      (options.strategy == Strategy::Separate || (has_one_goal && allows(Strategy::Auto)))) {
    add(std::make_unique<QueryByQuery>(problem_, options));
    return;
  }
  const bool is_open = allows(Strategy::Separate);
  if (is_two_valued && options.strategy != Strategy::Bdd) {
    graph_ = factor_graph_of(problem_, budget);
    if (graph_.rules.empty() && (is_open || allows(Strategy::Dense)))
      add(attempt_junction_tree(graph_, options.wanted));
    if (is_open || allows(Strategy::Sparse)) add(attempt_sparse(graph_, options.wanted));
    if (wants_numbers && !graph_.rules.empty() && (is_open || allows(Strategy::Subsets))) add(attempt_subsets(graph_));
    if (wants_numbers && is_open && !problem_.queries.empty()) add(std::make_unique<QueryByQuery>(problem_, options));
  }
  const bool is_fallback = !is_open && options.strategy != Strategy::Bdd;
  add(attempt_diagrams(problem_, ChoiceOrder::DepthFirst, options.wanted), is_fallback);
  add(attempt_diagrams(problem_, ChoiceOrder::BreadthFirst, options.wanted), is_fallback);
}

}  // namespace

Marginals solve_exactly(const Problem& problem, const ExactOptions& options, Budget& budget) {
  std::optional<PartByPart> parts;
  bool is_simplified = false;
  const Budget::Activity activity(budget, [&]() -> std::string {
    if (!is_simplified) return fmt::format("simplifying a ground program of {} rules", problem.program.rule_count());
    const Term atom = parts->bottleneck();
    return "compiling: " + parts->describe() +
           (atom && options.predicate_of ? ", largest at " + options.predicate_of(atom) : "");
  });
  parts.emplace(problem, options, budget);
  is_simplified = true;
  Turn turn(budget, options.allowance);
  return parts->run(turn);
}

std::optional<Marginals> solve_within(const Problem& problem, double allowance, Budget& budget) {
  try {
    return solve_exactly(problem, {.allowance = allowance}, budget);
  } catch (const Turn::Over&) {
    return std::nullopt;
  }
}

}  // namespace haply
