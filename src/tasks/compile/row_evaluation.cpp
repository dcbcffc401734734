#include "row_evaluation.hpp"

#include <fmt/core.h>

#include <cfenv>

#include "base/parallel.hpp"
#include "circuit/vector_widths.hpp"
#include "tasks/context.hpp"

namespace haply {
namespace {

using Data = CompiledQueries::Data;

HAPLY_FOR_EACH_VECTOR_WIDTH void sweep_duals(const Tape& tape, Dual<Lanes>* values, Dual<Lanes>* derivatives) {
  tape.forward(values);
  for (Id node = 0; node < tape.size(); ++node) derivatives[node] = {};
  derivatives[tape.root].value = Lanes(1);
  tape.backward(values, derivatives);
}

/// Evaluates eight rows at once, and again one by one in Reals where doubles underflow and a result is small enough to
/// show it.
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
        width_(data.facts.size()),
        slots_(width_ + data.groups.size() + 2 * data.observables.size()),
        by_slot_(slots_.size()),
        totals_(data.groups.size()),
        answers_(data.queries.size()),
        values_(gradients.empty() ? tape_.size() : 0, Lanes(1)),
        derivatives_(values_.size()),
        duals_(gradients.empty() ? 0 : tape_.size()),
        dual_derivatives_(duals_.size()) {}

  void run(std::size_t first) {
    first_ = first;
    const std::size_t count = std::min<std::size_t>(Lanes::kCount, batch_.size - first);
    read_rows();
    if (gradients_.empty()) {
      evaluate();
    } else {
      differentiate();
    }
    const bool has_underflowed = std::fetestexcept(FE_UNDERFLOW) != 0;
    if (has_underflowed) std::feclearexcept(FE_UNDERFLOW);
    for (Id lane = 0; lane < count; ++lane) {
      const double evidence = evidence_.values[lane];
      const auto is_near_underflow = [&](const Lanes& answer) { return answer.values[lane] * evidence < 1e-280; };
      if (evidence < 1e-200 || (has_underflowed && std::ranges::any_of(answers_, is_near_underflow))) run_alone(lane);
    }
    if (!gradients_.empty()) derive_by_facts();
    for (Id lane = 0; lane < count; ++lane) {
      for (std::size_t i = 0; i < answers_.size(); ++i)
        probabilities_[row(lane) * answers_.size() + i] = std::min(answers_[i].values[lane], 1.0);
      for (std::size_t i = 0; i < width_ && !gradients_.empty(); ++i)
        gradients_[row(lane) * width_ + i] = by_slot_[i].values[lane];
    }
  }

 private:
  /// Spare lanes repeat the last row.
  [[nodiscard]] std::size_t row(Id lane) const { return std::min(first_ + lane, batch_.size - 1); }
  [[nodiscard]] double factor(Id query, Id lane) const {
    return factors_.empty() ? 0 : factors_[row(lane) * answers_.size() + tape_.places[query]];
  }
  [[nodiscard]] Lanes weight_of(Id leaf) const {
    return data_.slots[leaf] == kNone ? Lanes(tape_.leaves[leaf].weight) : slots_[data_.slots[leaf]];
  }

  void read_rows() {
    const std::size_t seen_count = data_.observables.size();
    for (Id lane = 0; lane < Lanes::kCount; ++lane) {
      const double* const weights = batch_.weights.empty() ? nullptr : &batch_.weights[row(lane) * width_];
      for (std::size_t i = 0; i < width_; ++i)
        slots_[i].values[lane] = weights == nullptr ? data_.facts[i].probability : weights[i];
      const std::size_t start = batch_.observations.size() > seen_count ? row(lane) * seen_count : 0;
      for (std::size_t i = 0; i < 2 * seen_count; ++i) {
        const int seen = batch_.observations.empty() ? -1 : batch_.observations[start + i / 2];
        slots_[width_ + data_.groups.size() + i].values[lane] = seen == static_cast<int>(i % 2) ? 0 : 1;
      }
    }
    for (Id group = 0; group < data_.groups.size(); ++group) {
      const auto [first, count, has_rest, rest] = data_.groups[group];
      Lanes& total = totals_[group] = Lanes();
      for (Id i = first; i < first + count; ++i) total += slots_[i];
      for (Id lane = 0; lane < Lanes::kCount; ++lane) {
        bool is_valid = total.values[lane] <= 1 + 1e-6 && (has_rest || total.values[lane] > 0);
        for (Id i = first; i < first + count; ++i) is_valid &= slots_[i].values[lane] >= 0;
        if (!is_valid) refuse_weights(row(lane), first);
        slots_[width_ + group].values[lane] = batch_.weights.empty() ? rest : std::max(0.0, 1 - total.values[lane]);
      }
      for (Id i = first; i < first + count && !has_rest; ++i) slots_[i].values /= total.values;
    }
  }

  [[noreturn]] void refuse_weights(std::size_t row, Id fact) const {
    throw Error(
        ErrorKind::InvalidProbability,
        fmt::format("in row {}, the weights of the choice of {} are no probabilities", row, data_.facts[fact].atom));
  }

  template <typename DerivativeBy>
  void answer(DerivativeBy derivative_by) {
    for (Id query = 0; query < tape_.places.size(); ++query) {
      Lanes sum;
      for (const Id probe : tape_.probes[query]) sum += derivative_by(probe);
      answers_[tape_.places[query]].values = sum.values / evidence_.values;
    }
  }

  void evaluate() {
    values_[Circuit::kZero] = Lanes();
    for (Id leaf = 0; leaf < tape_.leaves.size(); ++leaf) values_[Tape::kFirstLeaf + leaf] = weight_of(leaf);
    forward_in_lanes(tape_, values_.data());
    for (Lanes& derivative : derivatives_) derivative = Lanes();
    derivatives_[tape_.root] = Lanes(1);
    backward_in_lanes(tape_, values_.data(), derivatives_.data());
    evidence_ = values_[tape_.root];
    answer([&](Id node) -> const Lanes& { return derivatives_[node]; });
  }

  // The slope is in the direction of the factors, so its derivatives are those of the weighted sum of the queries.
  void differentiate() {
    duals_[Circuit::kOne].value = Lanes(1);
    for (Id leaf = 0; leaf < tape_.leaves.size(); ++leaf)
      duals_[Tape::kFirstLeaf + leaf] = Dual<Lanes>(weight_of(leaf));
    for (Id query = 0; query < tape_.places.size(); ++query) {
      Lanes factors;
      for (Id lane = 0; lane < Lanes::kCount; ++lane) factors.values[lane] = factor(query, lane);
      for (const Id probe : tape_.probes[query]) duals_[probe].slope += factors;
    }
    sweep_duals(tape_, duals_.data(), dual_derivatives_.data());
    evidence_ = duals_[tape_.root].value;
    answer([&](Id node) -> const Lanes& { return dual_derivatives_[node].value; });
    const Lanes::Vector scale = 1 / evidence_.values;
    const Lanes::Vector sum = duals_[tape_.root].slope.values * scale;
    for (Lanes& derivative : by_slot_) derivative = Lanes();
    for (Id leaf = 0; leaf < tape_.leaves.size(); ++leaf) {
      const Dual<Lanes>& by_leaf = dual_derivatives_[Tape::kFirstLeaf + leaf];
      if (data_.slots[leaf] != kNone)
        by_slot_[data_.slots[leaf]].values += (by_leaf.slope.values - sum * by_leaf.value.values) * scale;
    }
  }

  /// What a fact gains, the rest of its choice gives up, or else all its heads in proportion.
  void derive_by_facts() {
    for (Id group = 0; group < data_.groups.size(); ++group) {
      const auto [first, count, has_rest, rest] = data_.groups[group];
      Lanes given_up = has_rest ? by_slot_[width_ + group] : Lanes();
      for (Id i = first; i < first + count && !has_rest; ++i) given_up += slots_[i] * by_slot_[i];
      for (Id i = first; i < first + count; ++i) {
        by_slot_[i].values -= given_up.values;
        if (!has_rest) by_slot_[i].values /= totals_[group].values;
      }
    }
  }

  void run_alone(Id lane) {
    std::vector<Dual<Real>> values;
    std::vector<Dual<Real>> derivatives;
    for (Lanes& derivative : by_slot_) derivative.values[lane] = 0;
    // A Real has no sign, so the gains and the losses go through one after the other.
    for (const double sign : {1, -1}) {
      std::vector<double> slopes(tape_.first_sum());
      for (Id query = 0; query < tape_.places.size(); ++query) {
        for (const Id probe : tape_.probes[query]) slopes[probe] += std::max(sign * factor(query, lane), 0.0);
      }
      const Dual<Real> root = tape_.evaluate(
          values, [&](Id leaf) { return Dual<Real>(weight_of(leaf).values[lane], slopes[Tape::kFirstLeaf + leaf]); });
      if (root.value.is_zero())
        throw Error(ErrorKind::InconsistentEvidence,
                    fmt::format("the evidence is impossible under the weights of row {}", row(lane)));
      const std::span<const Dual<Real>> by_leaf = tape_.differentiate(values, derivatives);
      const auto share = [&](Real weight) { return (weight / root.value).to_double(); };
      for (Id query = 0; query < tape_.places.size(); ++query) {
        double sum = 0;
        for (const Id probe : tape_.probes[query]) sum += share(derivatives[probe].value);
        answers_[tape_.places[query]].values[lane] = sum;
      }
      if (gradients_.empty()) return;
      for (Id leaf = 0; leaf < tape_.leaves.size(); ++leaf) {
        if (data_.slots[leaf] == kNone) continue;
        by_slot_[data_.slots[leaf]].values[lane] +=
            sign * (share(by_leaf[leaf].slope) - share(root.slope) * share(by_leaf[leaf].value));
      }
    }
  }

  const Data& data_;
  const Tape& tape_;
  const CompiledQueries::Batch& batch_;
  std::span<const double> factors_;
  std::span<double> probabilities_;
  std::span<double> gradients_;
  std::size_t width_;
  std::size_t first_ = 0;
  Lanes evidence_;
  std::vector<Lanes> slots_;
  std::vector<Lanes> by_slot_;
  std::vector<Lanes> totals_;  ///< By group.
  std::vector<Lanes> answers_;
  std::vector<Lanes> values_;
  std::vector<Lanes> derivatives_;
  std::vector<Dual<Lanes>> duals_;
  std::vector<Dual<Lanes>> dual_derivatives_;
};

}  // namespace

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
  // Each task has buffers of its own, so there are no more tasks than threads.
  constexpr std::size_t kLeastWork = 1 << 13;
  const std::size_t steps = (batch.size + Lanes::kCount - 1) / Lanes::kCount;
  const std::size_t tasks =
      std::min({steps, 1 + steps * data.tape.work() / kLeastWork, std::size_t{thread_count(budget)}});
  run_with_budgets(budget, tasks, [&](std::size_t task, Budget& own) {
    own.reserve(6.0 * sizeof(Lanes) * data.tape.size());
    RowEvaluator evaluator(data, batch, factors, probabilities, gradients);
    for (std::size_t step = steps * task / tasks; step < steps * (task + 1) / tasks; ++step) {
      evaluator.run(step * Lanes::kCount);
      own.spend(8 * data.tape.work());
    }
  });
  return probabilities;
}

}  // namespace haply
