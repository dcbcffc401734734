#include "sampling/evidence/annealing.hpp"

namespace haply {
namespace {

/// Chains that still contradict the evidence at this temperature are given up.
constexpr double kLastTemperature = 64;

/// Kish's effective sample size, as a share of the block.
double effective_share(const LogWeights& weights) {
  const double top = std::ranges::max(weights);
  if (std::isinf(top)) return 0;
  double sum = 0;
  double squares = 0;
  for (const double logarithm : weights) {
    const double weight = std::exp(logarithm - top);
    sum += weight;
    squares += weight * weight;
  }
  return sum * sum / squares / Bits::kLanes;
}

}  // namespace

Annealing::Annealing(const Plan& plan, const Weighting& weighting, Budget& budget)
    : problem_(plan.problem), weighting_(weighting), block_(plan, budget) {
  constexpr double kRare = 0.1;
  for (Id atom = 0; atom < problem_.program.atom_count(); ++atom) {
    const Atom& outcome = problem_.program.atom(atom);
    if (outcome.is_outcome() && outcome.weight < kRare && !weighting.is_switch(outcome.choice))
      skewed_.push_back(outcome.choice);
  }
  sort_unique(skewed_);
}

/// The block must have been started.
void Annealing::evaluate(Chains& chains, Budget& budget) {
  block_.save(chains.draws);
  weighting_.evaluate(block_, random_, chains.weights);
  block_.require_defined();
  chains.contradictions.fill(0);
  for (const Literal literal : problem_.evidence)
    (~block_[literal]).each([&](Id lane) { ++chains.contradictions[lane]; });
  chains.queries.clear();
  for (const Literal query : problem_.queries) chains.queries.push_back(block_[query]);
  budget.spend(block_.work() + weighting_.work() + 2 * Bits::kLanes);
}

// To contradict an observation must cost more than any switch that would explain it.
double Annealing::score(const Chains& chains, Id lane, double temperature) const {
  const double tempered = std::min(temperature, 1.0) * chains.weights[lane];
  if (chains.contradictions[lane] == 0) return tempered;
  return tempered - temperature * (2 - std::log(weighting_.least_factor())) * chains.contradictions[lane];
}

LogWeights Annealing::gains(double temperature) const {
  LogWeights gains{};
  for (Id lane = 0; lane < Bits::kLanes; ++lane)
    gains[lane] = score(chains_, lane, temperature) - score(chains_, lane, temperature_);
  return gains;
}

double Annealing::next_temperature() const {
  const auto is_gentle = [&](double temperature) { return effective_share(gains(temperature)) >= 1.0 / 3; };
  if (temperature_ >= kLastTemperature || (temperature_ >= 1 && is_gentle(HUGE_VAL))) return HUGE_VAL;
  // Chains that are all alike do not show what better worlds they have yet to find, so no rise is large.
  double rise = std::max(temperature_ / 8, 1.0 / 16);
  while (!is_gentle(temperature_ + rise)) rise *= 0.8;
  return temperature_ + rise;
}

/// Systematic resampling. Returns the logarithm of the mean weight.
double Annealing::resample(const LogWeights& weights) {
  const double top = std::ranges::max(weights);
  if (std::isinf(top)) return top;
  std::array<double, Bits::kLanes> sums{};
  double total = 0;
  for (Id lane = 0; lane < Bits::kLanes; ++lane) sums[lane] = total += std::exp(weights[lane] - top);
  const auto* const last = std::ranges::lower_bound(sums, total);
  const double offset = random_.uniform();
  std::array<Id, Bits::kLanes> parents{};
  proposed_ = chains_;
  for (Id lane = 0; lane < Bits::kLanes; ++lane) {
    const double point = (lane + offset) / Bits::kLanes * total;
    parents[lane] = static_cast<Id>(std::upper_bound(sums.cbegin(), last, point) - sums.cbegin());
    chains_.weights[lane] = proposed_.weights[parents[lane]];
    chains_.contradictions[lane] = proposed_.contradictions[parents[lane]];
  }
  for (std::vector<Bits>* all : {&chains_.draws, &chains_.queries}) {
    for (Bits& bits : *all) {
      const Bits old = bits;
      for (Id lane = 0; lane < Bits::kLanes; ++lane) bits.set(lane, old[parents[lane]]);
    }
  }
  return top + std::log(total / Bits::kLanes);
}

/// Evaluates the block as the proposal, and moves each chain there by Metropolis's rule. Returns those that moved.
Bits Annealing::decide(const LogWeights& prior_gains, Budget& budget) {
  evaluate(proposed_, budget);
  Bits accepted;
  for (Id lane = 0; lane < Bits::kLanes; ++lane) {
    const double gain = prior_gains[lane] + score(proposed_, lane, temperature_) - score(chains_, lane, temperature_);
    if (gain < 0 && random_.uniform() >= std::exp(gain)) continue;
    accepted.set(lane);
    chains_.weights[lane] = proposed_.weights[lane];
    chains_.contradictions[lane] = proposed_.contradictions[lane];
  }
  const auto blend = [&](const Bits& old, const Bits& fresh) { return (old & ~accepted) | (fresh & accepted); };
  std::ranges::transform(chains_.draws, proposed_.draws, chains_.draws.begin(), blend);
  std::ranges::transform(chains_.queries, proposed_.queries, chains_.queries.begin(), blend);
  return accepted;
}

/// Returns the share of all choices of all chains that it renewed.
double Annealing::redraw_some(Budget& budget) {
  constexpr double kAimedAcceptance = 0.3;
  const Id count = problem_.program.choice_count();
  // Steps of several sizes, since some worlds can be left only by changing several choices at once.
  const double share = std::min(share_redrawn_ * std::exp2(3 * random_.uniform() - 1.5), 1.0);
  block_.start(random_);
  for (Id choice = 0; choice < count; ++choice) {
    if (random_.uniform() >= share) block_.restore(choice, chains_.draws);
  }
  const double acceptance = static_cast<double>(decide({}, budget).count()) / Bits::kLanes;
  share_redrawn_ = std::clamp(share_redrawn_ * std::exp((acceptance - kAimedAcceptance) / 2), 1.0 / (count + 1), 1.0);
  return share * acceptance;
}

void Annealing::change_one(Budget& budget) {
  const GroundProgram& program = problem_.program;
  block_.start(random_);
  for (Id choice = 0; choice < program.choice_count(); ++choice) block_.restore(choice, chains_.draws);
  LogWeights prior_gains{};
  for (Id lane = 0; lane < Bits::kLanes; ++lane) {
    const auto [first, count, origin] = program.choice(skewed_[random_() % skewed_.size()]);
    Id old = first;
    while (!block_.holds(old, lane)) ++old;
    const Id fresh = count == 1 ? old : first + (old - first + 1 + static_cast<Id>(random_() % (count - 1))) % count;
    if (program.atom(fresh).weight == 0) continue;
    block_.force(fresh, lane);
    prior_gains[lane] = std::log(program.atom(fresh).weight) - std::log(program.atom(old).weight);
  }
  decide(prior_gains, budget);
}

template <typename Visit>
void Annealing::mix(Budget& budget, Visit after_step) {
  constexpr std::size_t kMostSteps = 128;
  const std::size_t changes = skewed_.empty() ? 0 : std::min(6 + skewed_.size() / 4, kMostSteps);
  double renewed = 0;
  for (std::size_t step = 0; step < changes || (step < kMostSteps && renewed < 0.5); ++step) {
    if (step < changes) change_one(budget);
    if (renewed < 0.5) renewed += redraw_some(budget);
    after_step();
  }
}

Tally Annealing::run(Random random, std::uint64_t most, Budget& budget) {
  random_ = random;
  temperature_ = 0;
  share_redrawn_ = 1;
  block_.start(random_);
  evaluate(chains_, budget);
  const Bits counted = (~Bits()).first(most);
  Tally tally{.tried = counted.count(), .hits = std::vector<Real>(problem_.queries.size())};
  double log_evidence = 0;
  while (true) {
    const double next = next_temperature();
    log_evidence += resample(gains(next));
    budget.spend(chains_.draws.size() * Bits::kLanes / 8);
    if (std::isinf(log_evidence)) return tally;
    temperature_ = next;
    if (std::isinf(temperature_)) break;
    mix(budget, [] {});
  }
  std::vector<double> hits(problem_.queries.size());
  double steps = 0;
  mix(budget, [&] {
    ++steps;
    for (std::size_t i = 0; i < hits.size(); ++i) hits[i] += (chains_.queries[i] & counted).count();
  });
  const Real weight = real_of_log(log_evidence);
  tally.accepted = counted.count();
  tally.weight = weight * counted.count();
  tally.squares = weight * tally.weight;
  for (std::size_t i = 0; i < hits.size(); ++i) tally.hits[i] = weight * (hits[i] / steps);
  return tally;
}

}  // namespace haply
