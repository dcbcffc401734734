#include "exact/inference.hpp"
#include "ground/passes/simplify.hpp"
#include "methods.hpp"
#include "sampling/lazy/lazy_sampling.hpp"
#include "sampling/program_sampling.hpp"
#include "tasks/tasks.hpp"

namespace haply {
namespace {

constexpr double kConfidence = 0.95;

/// Draws worlds in order on one thread, and tells of each.
class Teller {
 public:
  Teller(Context& context, const SampleOptions& options)
      : context_(context), program_(context.engine.program), options_(options) {}

  Inference from_ground(const Grounding& grounding) {
    Budget& budget = context_.budget;
    const Problem& whole = grounding.problem;
    const ProgramSampling sampling(options_.with_facts ? Extractor(whole.program).extract(whole.queries, whole.evidence)
                                                       : simplify(whole, Preserving::Answers, budget),
                                   options_.seed, budget);
    const Problem& problem = sampling.plan().problem;
    Block block(sampling.plan(), budget);
    LogWeights weights{};
    Sampler sampler = sampling.sampler();
    if (sampling.is_weighted())
      sampler = {.method = "program sampling, thinned by the weights of the evidence", .patience = 1 << 26};
    return run(grounding.queries, sampler, [&](std::uint64_t number, std::uint64_t most, Budget&) {
      Bits accepted = sampling.draw(block, number, weights, budget);
      // A weight is a probability, so keeping each world with it leaves an unweighted sample.
      Random random(~options_.seed, number);
      if (sampling.is_weighted())
        accepted.each([&](Id lane) { accepted.set(lane, random.uniform() < std::exp(weights[lane])); });
      accepted = accepted.first(most);
      Tally tally = Tally::of(Bits::kLanes, accepted.count());
      for (const Literal query : problem.queries) tally.hits.emplace_back((accepted & block[query]).count());
      accepted.each([&](Id lane) {
        Sample sample;
        for (Id i = 0; i < problem.queries.size(); ++i)
          sample.queries.push_back(atom_of(grounding.queries[i].term, block[problem.queries[i]][lane]));
        for (Id atom = 0; options_.with_facts && atom < problem.program.atom_count(); ++atom) {
          if (problem.program.atom(atom).is_outcome() && block.holds(atom, lane))
            add_outcome(problem.program, atom, sample);
        }
        options_.on_sample(sample);
      });
      return tally;
    });
  }

  Inference lazily(const Goals& goals) {
    LazySampling lazy(context_.engine, goals, options_.seed);
    Sampler sampler = lazy.sampler();
    return run(lazy.instances(), sampler, [&](std::uint64_t number, std::uint64_t, Budget&) {
      if (!lazy.draw(number)) return Tally::of(1, 0);
      Tally tally = Tally::of(1, 1);
      Sample sample;
      for (Id i = 0; i < lazy.instances().size(); ++i) {
        const Term term = lazy.instances()[i].term;
        const bool holds = std::ranges::binary_search(lazy.holding(), i);
        tally.hits.emplace_back(holds ? 1 : 0);
        sample.queries.push_back(atom_of(term, holds));
        if (const Term value = lazy.world().value_of(term); holds && value)
          sample.queries.back().value = program_.write(value);
      }
      for (const Id outcome : options_.with_facts ? lazy.world().outcomes() : std::vector<Id>())
        add_outcome(lazy.world().choices(), outcome, sample);
      options_.on_sample(sample);
      return tally;
    });
  }

 private:
  Inference run(const std::vector<Subject>& queries, Sampler& sampler, const Sampler::Source& source) {
    sampler.make_source = [&](Budget&) { return source; };
    sampler.source_count = [](std::size_t) { return 1; };
    sampler.suits_cluster = false;
    sampler.samples = Sampler::Samples::Independent;
    const Estimates estimates =
        estimate(sampler, {.samples = options_.count == 0 ? UINT64_MAX : options_.count, .confidence = kConfidence},
                 context_.budget);
    context_.wind_up();
    Inference inference{.evidence = 0};
    add_estimates(context_, queries, estimates, sampler.method, kConfidence, inference);
    return inference;
  }

  [[nodiscard]] SampledAtom atom_of(Term term, bool holds) const {
    return {program_.write(term), holds, "", term.is_compound() ? program_.write(term[0]) : ""};
  }

  void add_outcome(const GroundProgram& ground, Id outcome, Sample& sample) const {
    sample.probability *= ground.atom(outcome).weight;
    const auto [first, count, origin] = ground.choice_of(outcome);
    for (Id head = first; head < first + count; ++head) {
      if (ground.atom(head).name) sample.facts.push_back(atom_of(ground.atom(head).name, head == outcome));
    }
  }

  Context& context_;
  Program& program_;
  const SampleOptions& options_;
};

}  // namespace

Inference run_sample(Context& context, const SampleOptions& options) {
  const Goals goals = context.goals(options.question);
  if (!options.on_sample) {
    return infer_from_samples(context, goals,
                              {.method = Method::MonteCarlo,
                               .samples = options.count == 0 ? UINT64_MAX : options.count,
                               .seed = options.seed});
  }
  Teller teller(context, options);
  const std::optional<Grounding> grounding = ground_for_sampling(context.engine, goals);
  return grounding ? in_users_terms(context.engine.program, *grounding, [&] { return teller.from_ground(*grounding); })
                   : teller.lazily(goals);
}

}  // namespace haply
