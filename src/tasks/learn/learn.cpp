#include <fmt/core.h>

#include "learnables.hpp"
#include "tasks/example_circuits.hpp"
#include "tasks/tasks.hpp"

namespace haply {
namespace {

class LeastSquares {
 public:
  LeastSquares(Context& context, const LearnOptions& options)
      : context_(context), program_(context.engine.program), options_(options), learnables_(context.engine, true) {}

  Learned run() {
    std::vector<Subject> goals;
    training_.examples = read("example", goals);
    test_.examples = read("test_example", goals);
    if (training_.examples.empty())
      throw Error(ErrorKind::User, "there is nothing to learn from; give facts such as example(1, path(a,b), 0.7)");
    ExampleCircuits circuits(context_, goals, Labels::Learnable, options_.method, options_.proofs);
    Learned learned;
    const Budget::Activity activity(context_.budget, [this] {
      return fmt::format("learning: the error is {:.6g} after {} iterations", fit_.loss, fit_.curve.size());
    });
    try {
      descend(circuits);
    } catch (const Error& error) {
      if (!is_at_limit(error) || std::isinf(fit_.loss)) throw;
      learned.is_cut_short = true;
    }
    context_.wind_up();
    learnables_.write(fit_, learned);
    std::vector<double> weights = learnables_.parameters.defaults();
    for (Id slot = 0; slot < fit_.is_touched.size(); ++slot)
      weights[slot] = fit_.is_touched[slot] ? fit_.weights[slot] : weights[slot];
    learned.mse = error_of(training_, weights);
    if (!test_.examples.empty()) learned.test_mse = error_of(test_, weights);
    learned.iterations = fit_.curve.size();
    learned.curve = fit_.curve;
    return learned;
  }

 private:
  struct Set {
    std::vector<std::pair<Term, Target>> examples;
    Batches batches;
    std::vector<Target> targets;
  };

  std::vector<std::pair<Term, Target>> read(const char* name, std::vector<Subject>& goals) {
    std::vector<std::pair<Term, Target>> examples;
    for (const Id arity : {3, 4}) {
      for (const auto& [term, position] : Grounder(context_.engine, Labels::Learnable)
                                              .declarations(Term::functor(program_.store.symbol(name), arity))) {
        const std::optional<double> probability = context_.engine.calculator.value_if_any(term[2]);
        const Id kind =
            arity == 3
                ? 0
                : index_of(std::array{Term::atom(sym::of("=")), Term::atom(sym::of("<")), Term::atom(sym::of(">"))},
                           term[3]);
        if (!probability || !(*probability >= 0 && *probability <= 1) || kind > 2) {
          program_.fail(ErrorKind::InvalidProbability, position,
                        fmt::format("{} needs a probability after its goal, and then at most one of =, < and >",
                                    program_.show(term)));
        }
        require_ground(program_, goals.emplace_back(Subject{term[1], position}));
        examples.emplace_back(term[1], Target{0, *probability, static_cast<Target::Kind>(kind)});
      }
    }
    return examples;
  }

  /// Gives new parameters their start.
  std::vector<Id> slots_of(const GroundProgram& ground, const std::vector<OutcomeSource>& sources) {
    std::vector<Id> slots = learnables_.slots_of(ground, sources);
    start_new_parameters();
    return slots;
  }

  void start_new_parameters() {
    if (fit_.weights.size() == learnables_.parameters.defaults().size()) return;
    learnables_.parameters.extend_start(fit_.weights, started_groups_, random_, true);
    started_groups_ = learnables_.parameters.groups().size();
  }

  void prepare(ExampleCircuits& circuits) {
    const auto reweigh = [&](GroundProgram& ground, const std::vector<OutcomeSource>& sources) {
      const std::vector<Id> slots = slots_of(ground, sources);
      for (Id atom = 0; atom < slots.size(); ++atom) {
        if (slots[atom] != kNone) ground.set_weight(atom, fit_.weights[slots[atom]]);
      }
    };
    const auto learned = [&](Id disjunction) {
      const Id slot = learnables_.slot_of_fact(disjunction);
      start_new_parameters();
      return fit_.weights[slot];
    };
    const auto compiled = circuits.compile(reweigh, learned);
    std::array<Set, 2> sets{Set{training_.examples}, Set{test_.examples}};
    std::vector<bool> is_used(fit_.weights.size());
    for (Set& set : sets) {
      for (auto [goal, target] : set.examples) {
        const auto& [tape, ground, sources] = compiled[circuits.place_of(goal)];
        const std::vector<Id> slots = slots_of(*ground, *sources);
        std::vector<Id> own;
        for (const Tape::Leaf& leaf : tape.leaves) own.push_back(slots[leaf.outcome]);
        for (const Id slot : &set == sets.data() ? own : std::vector<Id>()) is_used[slot] = true;
        target.item = set.batches.add_item(set.batches.add_shape(tape, std::vector<Id>(own.size(), kNone)), own);
        set.targets.push_back(target);
      }
    }
    training_ = std::move(sets[0]);
    test_ = std::move(sets[1]);
    fit_.is_touched.resize(is_used.size());
    for (const auto [first, end, mass] : learnables_.parameters.groups()) {
      const bool is_touched =
          fit_.is_touched[first] || std::count(is_used.begin() + first, is_used.begin() + end, true) > 0;
      std::fill(fit_.is_touched.begin() + first, fit_.is_touched.begin() + end, is_touched);
    }
    fit_.loss = HUGE_VAL;
  }

  void descend(ExampleCircuits& circuits) {
    const bool refreshes = options_.refresh > 0 && options_.method != Method::Exact;
    for (bool has_converged = false; !has_converged;) {
      const double last_loss = fit_.loss;
      prepare(circuits);
      const Stopwatch watch;
      SquaredError error(training_.batches, training_.targets, learnables_.parameters, fit_, context_.budget);
      const std::size_t before = fit_.curve.size();
      const std::size_t count = std::min(options_.iterations - before, refreshes ? options_.refresh : SIZE_MAX);
      has_converged = options_.optimizer == Optimizer::Lbfgs
                          ? error.minimize_by_lbfgs(count)
                          : error.minimize_by_descent(count, options_.learning_rate.value_or(training_.targets.size()));
      has_converged = !refreshes || fit_.curve.size() >= options_.iterations || fit_.curve.size() == before ||
                      (has_converged && fit_.loss >= last_loss * (1 - 1e-9));
      context_.report("fit", watch,
                      [&] { return fmt::format("error {:.6g} after {} iterations", fit_.loss, fit_.curve.size()); });
    }
  }

  double error_of(Set& set, std::span<const double> weights) {
    const std::vector<Real> roots = set.batches.evaluate(weights, {}, false, context_.budget).roots;
    double sum = 0;
    for (const Target& target : set.targets) sum += std::pow(target.error(roots[target.item].to_double()), 2);
    return sum / static_cast<double>(set.targets.size());
  }

  Context& context_;
  Program& program_;
  const LearnOptions& options_;
  Learnables learnables_;
  Set training_;
  Set test_;
  Fit fit_;
  Random random_{options_.seed};
  std::size_t started_groups_ = 0;
};

}  // namespace

Learned run_learn(Context& context, const LearnOptions& options) { return LeastSquares(context, options).run(); }

}  // namespace haply
