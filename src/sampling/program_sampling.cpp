#include "sampling/program_sampling.hpp"

#include <fmt/core.h>

#include "exact/exact.hpp"

namespace haply {
namespace {

Problem with_implied_evidence(Problem problem) {
  propagate_evidence(problem);
  return problem;
}

}  // namespace

ProgramSampling::ProgramSampling(Problem problem, std::uint64_t seed, Budget& budget, Conditioning least)
    : problem_(with_implied_evidence(std::move(problem))), plan_(problem_), seed_(seed) {
  if (problem_.evidence.empty() || (least == Conditioning::Rejection && is_evidence_common(budget))) return;
  if (least <= Conditioning::Circuit && compile_evidence(budget)) return;
  weighting_.emplace(plan_);
}

bool ProgramSampling::is_evidence_common(Budget& budget) const {
  constexpr Id kPilotBlocks = 4;
  Block block(plan_, budget);
  Id accepted = 0;
  for (Id i = 0; i < kPilotBlocks; ++i) accepted += draw(block, UINT64_MAX - i, {}).count();
  budget.spend(kPilotBlocks * block.work());
  return accepted * 32 >= kPilotBlocks * Bits::kLanes;
}

bool ProgramSampling::compile_evidence(Budget& budget) {
  const GroundProgram& program = problem_.program;
  const double allowance = 1e8 + 1000 * static_cast<double>(program.size());
  try {
    circuits_ = compile(Extractor(program).extract({}, problem_.evidence), budget, allowance);
  } catch (const Turn::Over&) {
    return false;
  }
  for (const Circuit& circuit : circuits_) {
    known_evidence_ *= evaluations_.emplace_back(circuit, budget, true).forward([](const Circuit::Input& input) {
      return input.weight;
    });
    tracebacks_.emplace_back(circuit, evaluations_.back());
  }
  if (known_evidence_.is_zero()) throw ImpossibleEvidence();
  outcomes_ = program.outcomes_by_origin();
  return true;
}

Bits ProgramSampling::draw(Block& block, std::uint64_t number, std::span<Real> weights) const {
  Random random(seed_, number);
  block.start(random);
  const auto pick = [&](const std::vector<Real>& terms, Real sum) {
    return random.pick(size_of(terms), [&](Id i) { return (terms[i] / sum).to_double(); });
  };
  for (const auto& traceback : tracebacks_) {
    for (Id lane = 0; lane < Bits::kLanes; ++lane)
      traceback.follow(pick, [&](Id origin) { block.force(outcomes_[origin], lane); });
  }
  weighting_ ? weighting_->evaluate(block, random, weights) : block.evaluate();
  block.require_defined();
  Bits accepted = block.all_of(problem_.evidence);
  for (Id lane = 0; weighting_ && lane < Bits::kLanes; ++lane)
    accepted.set(lane, accepted[lane] && !weights[lane].is_zero());
  return accepted;
}

Sampler ProgramSampling::sampler() const {
  const char* const conditioning = weighting_                  ? ", weighted by the evidence"
                                   : !circuits_.empty()        ? ", drawn from a circuit of the evidence"
                                   : problem_.evidence.empty() ? ""
                                                               : ", rejecting those against the evidence";
  const auto make_source = [this](Budget& budget) -> Sampler::Source {
    return [this, block = Block(plan_, budget), weights = std::vector<Real>(Bits::kLanes)](
               std::uint64_t number, std::uint64_t most, Budget& own) mutable {
      const Bits all = draw(block, number, weights);
      const Bits accepted = all.first(most);
      own.spend(block.work() * (circuits_.empty() && !weighting_ ? 1 : 32));
      const auto weight_of = [&](const Bits& lanes, bool is_squared = false) {
        Real sum = weighting_ ? 0 : lanes.count();
        if (weighting_) lanes.each([&](Id lane) { sum += is_squared ? weights[lane] * weights[lane] : weights[lane]; });
        return sum;
      };
      const Id tried = all.any() ? Bits::kLanes * accepted.count() / all.count() : Bits::kLanes;
      Tally tally{tried, accepted.count(), weight_of(accepted), weight_of(accepted, true)};
      tally.hits.reserve(problem_.queries.size());
      for (const Literal query : problem_.queries) tally.hits.push_back(weight_of(accepted & block[query]));
      return tally;
    };
  };
  return {.method = fmt::format("program sampling{}", conditioning),
          .make_source = make_source,
          .patience = std::max<std::uint64_t>(1 << 20, (std::uint64_t{1} << 38) / (problem_.program.size() + 64))};
}

}  // namespace haply
