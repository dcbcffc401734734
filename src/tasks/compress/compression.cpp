#include "compression.hpp"

#include "base/parallel.hpp"

namespace haply {

Compression::Compression(std::vector<Example> examples, Id fact_count, double epsilon, Budget& budget)
    : examples_(std::move(examples)),
      states_(examples_.size()),
      is_deleted_(fact_count),
      epsilon_(epsilon),
      budget_(budget) {
  std::vector<std::pair<Id, Id>> keyed;
  for (Id example = 0; example < examples_.size(); ++example) {
    for (const Role& role : examples_[example].roles) {
      if (role.fact != kNone) keyed.emplace_back(role.fact, example);
    }
  }
  sort_unique(keyed);
  examples_of_ = Lists<Id>::group(fact_count, keyed);
  evaluate(identity(size_of(examples_)));
}

double Compression::likelihood_at(const Example& example, double probability) const {
  return std::clamp(example.is_positive ? probability : 1 - probability, epsilon_, 1 - epsilon_);
}

void Compression::evaluate(std::span<const Id> examples) {
  std::vector<State> states(examples.size());
  const auto task = [&](std::size_t i) {
    const Example& example = examples_[examples[i]];
    const std::vector<Tape::Leaf>& leaves = example.tape.leaves;
    std::vector<double> values;
    std::vector<double> derivatives;
    const double probability = example.tape.evaluate(values, [&](Id leaf) { return leaves[leaf].weight; });
    const std::span<const double> by_leaf = example.tape.differentiate(values, derivatives);
    std::vector<std::pair<Id, double>> shifts;
    for (Id leaf = 0; leaf < leaves.size(); ++leaf) {
      const auto [fact, is_absence] = example.roles[leaf];
      if (fact != kNone && !is_deleted_[fact])
        shifts.emplace_back(fact, by_leaf[leaf] * ((is_absence ? 1 : 0) - leaves[leaf].weight));
    }
    std::ranges::stable_sort(shifts, {}, [](const auto& shift) { return shift.first; });
    State& state = states[i] = {likelihood_at(example, probability), {}, states_[examples[i]].deletions_until_folding};
    for (auto shift = shifts.begin(); shift != shifts.end();) {
      const Id fact = shift->first;
      double without = probability;
      for (; shift != shifts.end() && shift->first == fact; ++shift) without += shift->second;
      state.changes.emplace_back(fact, std::log(likelihood_at(example, without) / state.likelihood));
    }
  };
  std::size_t work = 0;
  for (const Id example : examples) work += 3 * examples_[example].tape.work();
  if (work > 1 << 14) run_in_parallel(budget_, examples.size(), task);
  for (std::size_t i = 0; i < examples.size() && work <= 1 << 14; ++i) task(i);
  budget_.spend(work);
  for (std::size_t i = 0; i < examples.size(); ++i) states_[examples[i]] = std::move(states[i]);
}

Real Compression::likelihood() const {
  return std::accumulate(states_.begin(), states_.end(), Real(1),
                         [](Real product, const State& state) { return product * state.likelihood; });
}

std::pair<Id, double> Compression::best() const {
  constexpr double kRounding = 1e-12;
  std::vector<double> changes(is_deleted_.size());
  for (const State& state : states_) {
    for (const auto& [fact, change] : state.changes) changes[fact] += change;
    budget_.spend(state.changes.size() / 4);
  }
  std::pair<Id, double> best{kNone, -HUGE_VAL};
  for (Id fact = 0; fact < changes.size(); ++fact) {
    if (!is_deleted_[fact] && changes[fact] > best.second + kRounding)
      best = {fact, std::abs(changes[fact]) < kRounding ? 0 : changes[fact]};
  }
  return best;
}

void Compression::remove(Id fact) {
  is_deleted_[fact] = true;
  for (const Id id : examples_of_[fact]) {
    Example& example = examples_[id];
    for (Id leaf = 0; leaf < example.roles.size(); ++leaf) {
      if (example.roles[leaf].fact == fact) example.tape.leaves[leaf].weight = example.roles[leaf].is_absence ? 1 : 0;
    }
    if (states_[id].deletions_until_folding-- > 0) continue;
    states_[id].deletions_until_folding = 32;
    // A fact that is certain can still be deleted, so only those that were count as constants.
    Tape marked = example.tape;
    for (Id leaf = 0; leaf < example.roles.size(); ++leaf) {
      if (const Id other = example.roles[leaf].fact; other != kNone && !is_deleted_[other])
        marked.leaves[leaf].weight = 0.5;
    }
    marked = without_constants(marked, budget_);
    marked.leaves = std::move(example.tape.leaves);
    example.tape = std::move(marked);
  }
  evaluate(examples_of_[fact]);
}

}  // namespace haply
