#include "batches.hpp"

#include "base/message.hpp"
#include "base/parallel.hpp"

namespace haply {

class Batches::Worker {
 public:
  Worker(const Batches& batches, std::span<const double> weights, const Factor& factor, bool is_logarithmic,
         std::vector<Real>& roots)
      : gradient(factor ? weights.size() : 0),
        batches_(batches),
        weights_(weights),
        factor_(factor),
        is_logarithmic_(is_logarithmic),
        roots_(roots) {}

  void run(const Batch& batch) {
    const Shape& shape = *batch.shape;
    const Tape& tape = shape.tape;
    if (batch.items.size() == 1) {
      if (!run_alone<double>(shape, batch.items[0])) run_alone<Real>(shape, batch.items[0]);
      return;
    }
    if (loaded_ != &shape) load(shape);
    Lanes* const leaves = &values_[Tape::kFirstLeaf];
    for (Id lane = 0; lane < batch.items.size(); ++lane) {
      const Id* slot = own_slots(batch.items[lane]);
      for (const Id leaf : shape.own_leaves) leaves[leaf].values[lane] = weights_[*slot++];
    }
    forward_in_lanes(tape, values_.data());
    Lanes seeds;
    for (Id lane = 0; lane < batch.items.size(); ++lane) {
      const double root = values_[tape.root].values[lane];
      root < kTiny ? void(run_alone<Real>(shape, batch.items[lane])) : void(roots_[batch.items[lane]] = root);
      if (factor_ && root >= kTiny)
        seeds.values[lane] = factor_(batch.items[lane], root) / (is_logarithmic_ ? root : 1);
    }
    if (!factor_) return;
    // The derivatives by the shared leaves add up over the batches of a shape.
    std::fill(derivatives_.begin() + tape.first_sum(), derivatives_.end(), Lanes());
    derivatives_[tape.root] += seeds;
    backward_in_lanes(tape, values_.data(), derivatives_.data());
    for (Id i = 0; i < shape.own_leaves.size(); ++i) {
      const Lanes by_leaf = std::exchange(derivatives_[Tape::kFirstLeaf + shape.own_leaves[i]], Lanes());
      for (Id lane = 0; lane < batch.items.size(); ++lane) {
        if (const Id slot = own_slots(batch.items[lane])[i]; slot > kOneSlot) gradient[slot] += by_leaf.values[lane];
      }
    }
  }

  void finish() {
    for (Id leaf = 0; factor_ && loaded_ != nullptr && leaf < loaded_->slots.size(); ++leaf) {
      for (Id lane = 0; loaded_->slots[leaf] != kNone && lane < Lanes::kCount; ++lane)
        gradient[loaded_->slots[leaf]] += derivatives_[Tape::kFirstLeaf + leaf].values[lane];
    }
  }

  std::vector<double> gradient;

 private:
  /// Above it, what a double loses to underflow does not matter.
  static constexpr double kTiny = 1e-250;

  [[nodiscard]] const Id* own_slots(Id item) const { return batches_.items_[item].data() + 1; }

  void load(const Shape& shape) {
    finish();
    loaded_ = &shape;
    values_.assign(shape.tape.size(), Lanes());
    derivatives_.assign(factor_ ? shape.tape.size() : 0, Lanes());
    values_[Circuit::kOne] = Lanes(1);
    for (Id leaf = 0; leaf < shape.slots.size(); ++leaf)
      values_[Tape::kFirstLeaf + leaf] = Lanes(shape.slots[leaf] == kNone ? 0 : weights_[shape.slots[leaf]]);
  }

  template <typename Number>
  bool run_alone(const Shape& shape, Id item) {
    slots_ = shape.slots;
    const Id* slot = own_slots(item);
    for (const Id leaf : shape.own_leaves) slots_[leaf] = *slot++;
    auto& [values, derivatives] = std::get<std::array<std::vector<Number>, 2>>(scratch_);
    const Number root = shape.tape.evaluate(values, [&](Id leaf) { return weights_[slots_[leaf]]; });
    if (std::is_same_v<Number, double> && root < kTiny) return false;
    roots_[item] = root;
    if (!factor_ || (is_logarithmic_ && roots_[item].is_zero())) return true;
    const double factor = factor_(item, roots_[item].to_double());
    const std::span<const Number> by_leaf = shape.tape.differentiate(values, derivatives);
    for (Id leaf = 0; leaf < slots_.size(); ++leaf) {
      const Number derivative = is_logarithmic_ ? by_leaf[leaf] / root : by_leaf[leaf];
      if constexpr (std::is_same_v<Number, double>) {
        gradient[slots_[leaf]] += factor * derivative;
      } else {
        gradient[slots_[leaf]] += factor * std::min(derivative, Real(1e290)).to_double();
      }
    }
    return true;
  }

  const Batches& batches_;
  std::span<const double> weights_;
  const Factor& factor_;
  bool is_logarithmic_;
  std::vector<Real>& roots_;
  const Shape* loaded_ = nullptr;
  std::vector<Lanes> values_;
  std::vector<Lanes> derivatives_;
  std::vector<Id> slots_;
  std::tuple<std::array<std::vector<double>, 2>, std::array<std::vector<Real>, 2>> scratch_;
};

Id Batches::add_shape(Tape tape, const std::vector<Id>& slots) {
  key_ = {tape.root, size_of(slots)};
  key_.insert(key_.end(), slots.begin(), slots.end());
  for (Id sum = 0; sum < tape.sums.size(); ++sum) {
    for (const auto [left, right] : tape.sums[sum]) key_.insert(key_.end(), {left, right});
    key_.push_back(kNone);
  }
  const auto [id, is_new] = shape_keys_.insert(key_);
  if (!is_new) return id;
  Shape& shape = shapes_.emplace_back(Shape{std::move(tape), slots});
  for (Id leaf = 0; leaf < slots.size(); ++leaf) {
    if (slots[leaf] == kNone) shape.own_leaves.push_back(leaf);
  }
  return id;
}

Id Batches::add_item(Id shape, std::span<const Id> own_slots) {
  key_.assign(1, shape);
  key_.insert(key_.end(), own_slots.begin(), own_slots.end());
  const auto [id, is_new] = items_.insert(key_);
  if (is_new) shapes_[shape].items.push_back(id);
  return id;
}

Batches::Result Batches::evaluate(std::span<const double> weights, const Factor& factor, bool is_logarithmic,
                                  Budget& budget) {
  constexpr std::size_t kWorkPerTask = 1 << 14;
  constexpr std::size_t kMostTasks = 64;
  std::vector<Batch> batches;
  std::size_t work = 0;
  for (const Shape& shape : shapes_) {
    for (std::span<const Id> items = shape.items; !items.empty(); items = items.subspan(batches.back().items.size())) {
      batches.push_back({&shape, items.first(std::min<std::size_t>(items.size(), Lanes::kCount))});
      work += 3 * shape.tape.work();
    }
  }
  // The tasks do not depend on the threads, so neither does the rounding.
  const std::size_t task_count = std::clamp<std::size_t>(work / (kWorkPerTask + 4 * weights.size()), 1,
                                                         std::clamp<std::size_t>(batches.size(), 1, kMostTasks));
  Result result{std::vector<Real>(item_count()), std::vector<double>(weights.size())};
  std::vector<std::vector<double>> gradients(task_count);
  const auto batches_of = [&](std::size_t task) {
    return std::span(batches)
        .first(batches.size() * (task + 1) / task_count)
        .subspan(batches.size() * task / task_count);
  };
  const auto run = [&](std::size_t task, std::span<const double> own_weights) {
    Worker worker(*this, own_weights, factor, is_logarithmic, result.roots);
    for (const Batch& batch : batches_of(task)) worker.run(batch);
    worker.finish();
    gradients[task] = std::move(worker.gradient);
  };
  if (budget.limits().cluster && factor && task_count > 1) {
    const auto each_root = [&](std::size_t task, auto visit) {
      for (const Batch& batch : batches_of(task)) {
        for (const Id item : batch.items) visit(result.roots[item]);
      }
    };
    const auto serve = [&](const std::string& text) {
      std::size_t task = 0;
      std::vector<double> own_weights;
      Message(text).read(task, own_weights);
      run(std::min(task, task_count - 1), own_weights);
      Message answer;
      each_root(task, [&](Real root) { answer.write(root); });
      return answer.write(gradients[task]).bytes;
    };
    std::vector<std::string> tasks;
    for (std::size_t task = 0; task < task_count; ++task)
      tasks.push_back(Message().write(task, std::vector(weights.begin(), weights.end())).bytes);
    if (!phase_) phase_ = budget.phase_count++;
    const std::vector<std::string> answers = budget.limits().cluster(*phase_, tasks, serve);
    for (std::size_t task = 0; task < task_count; ++task) {
      Message answer(answers.at(task));
      each_root(task, [&](Real& root) { answer.read(root); });
      answer.read(gradients[task]);
    }
  } else {
    run_in_parallel(budget, task_count, [&](std::size_t task) { run(task, weights); });
  }
  for (const std::vector<double>& gradient : gradients)
    std::ranges::transform(gradient, result.gradient, result.gradient.begin(), std::plus());
  budget.spend(work + 4 * std::size_t{item_count()});
  return result;
}

}  // namespace haply
