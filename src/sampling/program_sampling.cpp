#include "sampling/program_sampling.hpp"

#include <fmt/core.h>

#include "exact/exact.hpp"
#include "sampling/evidence/annealing.hpp"

namespace haply {
namespace {

Problem with_implied_evidence(Problem problem) {
  propagate_evidence(problem);
  return problem;
}

}  // namespace

ProgramSampling::ProgramSampling(Problem problem, std::uint64_t seed, Budget& budget,
                                 std::optional<Conditioning> forced)
    : problem_(with_implied_evidence(std::move(problem))), plan_(problem_), seed_(seed) {
  if (problem_.evidence.empty()) return;
  conditioning_ = forced ? *forced : choose(budget);
  if (forced == Conditioning::Circuit) compile_evidence(HUGE_VAL, budget);
  if (forced == Conditioning::Weighting || forced == Conditioning::Annealing)
    weighting_.emplace(plan_, Weighting::Switches::All);
  if (conditioning_ == Conditioning::Annealing) weighting_of_chains_.emplace(plan_, Weighting::Switches::One);
}

ProgramSampling::Conditioning ProgramSampling::choose(Budget& budget) {
  constexpr double kEnough = 1.0 / 32;
  if (effective_share(4, budget) >= kEnough) return Conditioning::Rejection;
  weighting_.emplace(plan_, Weighting::Switches::All);
  const double share = effective_share(4, budget);
  // Only a circuit gives intervals that are more than nominal, so it gets some work even where weighting would do.
  const double allowance = (share >= kEnough ? 4e6 : 3e7) + 500 * static_cast<double>(problem_.program.size());
  if (budget.shortcuts.allows("evidence-circuit") && compile_evidence(allowance, budget)) {
    budget.shortcuts.note("evidence-circuit");
    weighting_.reset();
    return Conditioning::Circuit;
  }
  // A block of chains takes some hundreds of evaluations, and is worth some hundreds of samples.
  const bool weights_collapse = share < kEnough && effective_share(64, budget) < 2.0 / Bits::kLanes;
  return weights_collapse && budget.shortcuts.take("annealing") ? Conditioning::Annealing : Conditioning::Weighting;
}

/// What a sample is worth, by a pilot run.
double ProgramSampling::effective_share(Id blocks, Budget& budget) const {
  Block block(plan_, budget);
  Tally pilot;
  for (Id i = 0; i < blocks; ++i) pilot += count(block, UINT64_MAX - i, UINT64_MAX, budget);
  return pilot.effective_samples() / (blocks * Bits::kLanes);
}

bool ProgramSampling::compile_evidence(double allowance, Budget& budget) {
  const GroundProgram& program = problem_.program;
  try {
    for (Circuit& circuit : compile(Extractor(program).extract({}, problem_.evidence), budget, allowance))
      known_evidence_ *= circuits_.emplace_back(std::move(circuit), budget).weight();
  } catch (const Turn::Over&) {
    return false;
  }
  if (known_evidence_.is_zero()) throw ImpossibleEvidence();
  outcomes_ = program.outcomes_by_origin();
  return true;
}

Bits ProgramSampling::draw(Block& block, std::uint64_t number, LogWeights& weights, Budget& budget) const {
  Random random(seed_, number);
  block.start(random);
  for (const CircuitSampling& circuit : circuits_) circuit.draw(block, outcomes_, random, budget);
  if (weighting_) {
    weighting_->evaluate(block, random, weights);
    budget.spend(weighting_->work());
  }
  block.evaluate();
  budget.spend(block.work());
  block.require_defined();
  return block.all_of(problem_.evidence);
}

Tally ProgramSampling::count(Block& block, std::uint64_t number, std::uint64_t most, Budget& budget) const {
  LogWeights weights;  // NOLINT(cppcoreguidelines-pro-type-member-init): it is read only after weighting.
  const Bits all = draw(block, number, weights, budget);
  const Bits accepted = all.first(most);
  Tally tally = Tally::of(all.any() ? Bits::kLanes * accepted.count() / all.count() : Bits::kLanes, accepted.count());
  tally.hits.reserve(problem_.queries.size());
  if (!weighting_ || !accepted.any()) {
    for (const Literal query : problem_.queries) tally.hits.emplace_back((accepted & block[query]).count());
    return tally;
  }
  double top = -HUGE_VAL;
  accepted.each([&](Id lane) { top = std::max(top, weights[lane]); });
  double squares = 0;
  accepted.each([&](Id lane) {
    weights[lane] = std::exp(weights[lane] - top);
    squares += weights[lane] * weights[lane];
  });
  const Real unit = real_of_log(top);
  const auto weight_of = [&](const Bits& lanes) {
    double sum = 0;
    lanes.each([&](Id lane) { sum += weights[lane]; });
    return unit * sum;
  };
  tally.weight = weight_of(accepted);
  tally.squares = unit * unit * squares;
  for (const Literal query : problem_.queries) tally.hits.push_back(weight_of(accepted & block[query]));
  return tally;
}

Sampler ProgramSampling::sampler() const {
  Sampler sampler{.method = "program sampling"};
  sampler.patience = std::max<std::uint64_t>(1 << 20, (std::uint64_t{1} << 38) / (problem_.program.size() + 64));
  sampler.make_source = [this](Budget& budget) -> Sampler::Source {
    return [this, block = Block(plan_, budget)](std::uint64_t number, std::uint64_t most, Budget& own) mutable {
      return count(block, number, most, own);
    };
  };
  switch (conditioning_) {
    case Conditioning::Rejection:
      if (!problem_.evidence.empty()) sampler.method += ", rejecting those against the evidence";
      break;
    case Conditioning::Circuit: sampler.method += ", drawn from a circuit of the evidence"; break;
    case Conditioning::Weighting:
      sampler.method += ", weighted by the evidence";
      sampler.samples = Sampler::Samples::Weighted;
      break;
    case Conditioning::Annealing:
      sampler.method += ", by Markov chains annealed to the evidence";
      sampler.samples = Sampler::Samples::Dependent;
      sampler.patience = 64 * Bits::kLanes;
      sampler.make_source = [this](Budget& budget) -> Sampler::Source {
        return [this, chains = Annealing(plan_, *weighting_of_chains_, budget)](
                   std::uint64_t number, std::uint64_t most, Budget& own) mutable {
          return chains.run(Random(seed_, number), most, own);
        };
      };
  }
  return sampler;
}

}  // namespace haply
