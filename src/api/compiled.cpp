#include <fmt/core.h>

#include "api/example_circuits.hpp"
#include "base/parallel.hpp"
#include "circuit/vector_widths.hpp"
#include "engine/inference.hpp"
#include "ground/indicators.hpp"

namespace haply {

struct CompiledQueries::Data {
  struct Group {
    Id first_fact;
    Id fact_count;
    bool has_rest;
  };

  std::vector<std::string> queries;
  std::vector<Fact> facts;
  std::vector<std::string> observables;
  std::vector<Group> groups;
  Tape tape;
  /// By leaf: its place among the facts, then each group's rest, then two for each observable. kNone for a probe.
  std::vector<Id> slots;
};

namespace {

using Data = CompiledQueries::Data;

HAPLY_FOR_EACH_VECTOR_WIDTH void sweep_duals(const Tape& tape, Dual<Lanes>* values, Dual<Lanes>* derivatives) {
  tape.forward(values);
  derivatives[tape.root].value = Lanes(1);
  tape.backward(values, derivatives);
}

/// Evaluates rows in vector lanes, and again one by one in Reals where the evidence is too unlikely for doubles.
class RowEvaluator {
 public:
  RowEvaluator(const Data& data, const CompiledQueries::Batch& batch, std::span<const double> factors,
               std::span<double> probabilities, std::span<double> gradients)
      : data_(data),
        tape_(data.tape),
        batch_(batch),
        factors_(factors),
        probabilities_(probabilities),
        gradients_(gradients),
        width_(data.facts.size()) {}

  void run(std::size_t first, std::size_t count) {
    values_.resize(gradients_.empty() ? tape_.size() : tape_.first_sum());
    values_[Circuit::kOne] = Lanes(1);
    for (Id lane = 0; lane < count; ++lane) {
      read_row(first + lane);
      for (Id leaf = 0; leaf < tape_.leaves.size(); ++leaf)
        values_[Tape::kFirstLeaf + leaf].values[lane] = weight_of(leaf);
    }
    if (gradients_.empty()) {
      forward_in_lanes(tape_, values_.data());
      derivatives_.assign(tape_.size(), Lanes());
      derivatives_[tape_.root] = Lanes(1);
      backward_in_lanes(tape_, values_.data(), derivatives_.data());
    } else {
      duals_.resize(tape_.size());
      for (Id node = 0; node < tape_.first_sum(); ++node) duals_[node] = Dual<Lanes>(values_[node], Lanes());
      for (Id lane = 0; lane < count; ++lane)
        each_factor(first + lane, [&](Id probe, double factor) { duals_[probe].slope.values[lane] += factor; });
      dual_derivatives_.assign(tape_.size(), {});
      sweep_duals(tape_, duals_.data(), dual_derivatives_.data());
    }
    for (Id lane = 0; lane < count; ++lane) {
      const double evidence = (gradients_.empty() ? values_[tape_.root] : duals_[tape_.root].value).values[lane];
      if (evidence < 1e-200) {
        run_alone(first + lane);
        continue;
      }
      write_probabilities(first + lane, [&](Id node) {
        return (gradients_.empty() ? derivatives_[node] : dual_derivatives_[node].value).values[lane] / evidence;
      });
      if (gradients_.empty()) continue;
      const double sum = duals_[tape_.root].slope.values[lane] / evidence;
      add_gradient(first + lane, [&](Id node) {
        return (dual_derivatives_[node].slope.values[lane] - sum * dual_derivatives_[node].value.values[lane]) /
               evidence;
      });
    }
  }

 private:
  void run_alone(std::size_t row) {
    read_row(row);
    std::vector<Dual<Real>> values;
    std::vector<Dual<Real>> derivatives;
    // A Real has no sign, so the gains and the losses go through one after the other.
    for (const double sign : {1, -1}) {
      std::vector<double> slopes(tape_.first_sum());
      each_factor(row, [&](Id probe, double factor) { slopes[probe] += std::max(sign * factor, 0.0); });
      const Dual<Real> root =
          tape_.evaluate(values, [&](Id leaf) { return Dual<Real>(weight_of(leaf), slopes[Tape::kFirstLeaf + leaf]); });
      if (root.value.is_zero())
        throw Error(ErrorKind::InconsistentEvidence,
                    fmt::format("the evidence is impossible under the weights of row {}", row));
      tape_.differentiate(values, derivatives);
      const auto share = [&](Real weight) { return (weight / root.value).to_double(); };
      write_probabilities(row, [&](Id node) { return share(derivatives[node].value); });
      if (gradients_.empty()) return;
      add_gradient(row, [&](Id node) {
        return sign * (share(derivatives[node].slope) - share(root.slope) * share(derivatives[node].value));
      });
    }
  }

  [[nodiscard]] double weight_of(Id leaf) const {
    return data_.slots[leaf] == kNone ? tape_.leaves[leaf].weight : slots_[data_.slots[leaf]];
  }

  void read_row(std::size_t row) {
    slots_.resize(width_ + data_.groups.size() + 2 * data_.observables.size());
    totals_.clear();
    for (std::size_t i = 0; i < width_; ++i)
      slots_[i] = batch_.weights.empty() ? data_.facts[i].probability : batch_.weights[row * width_ + i];
    for (const auto [first, count, has_rest] : data_.groups) {
      const std::span<double> own = std::span(slots_).subspan(first, count);
      const double total = std::accumulate(own.begin(), own.end(), 0.0);
      if (!(std::ranges::min(own) >= 0 && total <= 1 + 1e-6 && (has_rest || total > 0))) {
        throw Error(ErrorKind::InvalidProbability,
                    fmt::format("in row {}, the weights of the choice of {} are no probabilities", row,
                                data_.facts[first].atom));
      }
      slots_[width_ + totals_.size()] = std::max(0.0, 1 - total);
      totals_.push_back(total);
      for (double& weight : own.first(has_rest ? 0 : count)) weight /= total;
    }
    const std::size_t count = data_.observables.size();
    for (std::size_t i = 0; i < 2 * count; ++i) {
      const int seen = batch_.observations.empty()
                           ? -1
                           : batch_.observations[(batch_.observations.size() > count ? row * count : 0) + i / 2];
      slots_[width_ + data_.groups.size() + i] = seen == static_cast<int>(i % 2) ? 0 : 1;
    }
  }

  template <typename Visit>
  void each_factor(std::size_t row, Visit visit) const {
    for (Id query = 0; query < tape_.places.size() && !factors_.empty(); ++query) {
      for (const Id probe : tape_.probes[query])
        visit(probe, factors_[row * data_.queries.size() + tape_.places[query]]);
    }
  }

  template <typename Share>
  void write_probabilities(std::size_t row, Share share) {
    for (Id query = 0; query < tape_.places.size(); ++query) {
      double sum = 0;
      for (const Id probe : tape_.probes[query]) sum += share(probe);
      probabilities_[row * data_.queries.size() + tape_.places[query]] = std::min(sum, 1.0);
    }
  }

  template <typename Derivative>
  void add_gradient(std::size_t row, Derivative derivative) {
    if (scales_) read_row(row);
    by_slot_.assign(slots_.size(), 0);
    for (Id leaf = 0; leaf < tape_.leaves.size(); ++leaf) {
      if (data_.slots[leaf] != kNone) by_slot_[data_.slots[leaf]] += derivative(Tape::kFirstLeaf + leaf);
    }
    for (Id group = 0; group < data_.groups.size(); ++group) {
      const auto [first, count, has_rest] = data_.groups[group];
      const double given_up = has_rest
                                  ? by_slot_[width_ + group]
                                  : std::inner_product(&slots_[first], &slots_[first] + count, &by_slot_[first], 0.0);
      for (Id fact = first; fact < first + count; ++fact)
        gradients_[row * width_ + fact] += (by_slot_[fact] - given_up) / (has_rest ? 1 : totals_[group]);
    }
  }

  const Data& data_;
  const Tape& tape_;
  const CompiledQueries::Batch& batch_;
  std::span<const double> factors_;
  std::span<double> probabilities_;
  std::span<double> gradients_;
  std::size_t width_;
  bool scales_ = !std::ranges::all_of(data_.groups, &Data::Group::has_rest);
  std::vector<double> slots_;
  std::vector<double> totals_;
  std::vector<double> by_slot_;
  std::vector<Lanes> values_;
  std::vector<Lanes> derivatives_;
  std::vector<Dual<Lanes>> duals_;
  std::vector<Dual<Lanes>> dual_derivatives_;
};

std::vector<double> evaluate_rows(const Data& data, const CompiledQueries::Batch& batch,
                                  std::span<const double> factors, std::span<double> gradients, const Limits& limits) {
  require(batch.weights.empty() || batch.weights.size() == batch.size * data.facts.size(),
          "each row needs one weight for each fact");
  const std::size_t seen = batch.observations.size();
  require(seen == 0 || seen == data.observables.size() || seen == batch.size * data.observables.size(),
          "each row needs one observation for each observable");
  Budget budget;
  budget.start(limits);
  std::vector<double> probabilities(batch.size * data.queries.size());
  const std::size_t rows_per_task = Lanes::kCount * std::max<std::size_t>(16, (1 << 14) / data.tape.work());
  run_with_budgets(budget, (batch.size + rows_per_task - 1) / rows_per_task, [&](std::size_t task, Budget& own) {
    own.reserve(6.0 * sizeof(Lanes) * data.tape.size());
    RowEvaluator evaluator(data, batch, factors, probabilities, gradients);
    const std::size_t end = std::min(batch.size, (task + 1) * rows_per_task);
    for (std::size_t first = task * rows_per_task; first < end; first += Lanes::kCount, own.spend(8 * data.tape.work()))
      evaluator.run(first, std::min<std::size_t>(Lanes::kCount, end - first));
  });
  return probabilities;
}

}  // namespace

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

CompiledQueries Model::compile(const CompileOptions& options, const Limits& limits) {
  return state_->within(limits, [&] {
    Program& program = state_->engine.program;
    auto data = std::make_shared<Data>();
    Grounder grounder(state_->engine);
    grounder.add(state_->goals(options.question));
    std::vector<Literal> observed;
    for (const std::string& text : options.observables) {
      const Subject atom = state_->read_goal(text, "<observable>");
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
      const Id first_fact = size_of(data->facts);
      for (Id outcome = first; outcome < first + count; ++outcome) {
        const Atom& atom = ground.atom(outcome);
        slots[outcome] = atom.name ? size_of(data->facts) : fact_count + size_of(data->groups);
        if (atom.name) data->facts.push_back({program.write(atom.name), atom.weight, data->groups.size()});
        ground.set_weight(outcome, 1.0 / count);
      }
      data->groups.push_back({first_fact, size_of(data->facts) - first_fact, !ground.atom(first + count - 1).name});
    }
    asked.assign(problem.queries.begin(), problem.queries.begin() + size_of(data->queries));
    problem.queries.erase(problem.queries.begin(), problem.queries.begin() + size_of(asked));
    tie_indicators(problem, size_of(slots));
    problem.queries = asked;
    for (Id i = 0; i < 2 * observed.size(); ++i) slots.push_back(fact_count + size_of(data->groups) + i);
    const Budget::Activity activity(state_->budget, [] { return "compiling the queries"; });
    data->tape = tape_of(in_users_terms(program, grounding, [&] { return haply::compile(problem, state_->budget); }),
                         state_->budget);
    for (const Tape::Leaf& leaf : data->tape.leaves)
      data->slots.push_back(leaf.outcome == kNone ? kNone : slots[leaf.outcome]);
    return CompiledQueries(data);
  });
}

}  // namespace haply
