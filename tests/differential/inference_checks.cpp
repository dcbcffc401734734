// Each method and strategy of `infer`, with `explain` and `sample`.
#include <algorithm>
#include <array>
#include <set>

#include "checks.hpp"

namespace differential {
namespace {

using haply::Method;
using reference::Truth;
using reference::World;

/// So that no soak of any length meets a miss by chance.
constexpr double kNearlyCertain = 1 - 1e-12;

/// The answers, or the error that the program deserves.
bool behaves_exactly(Case& program, haply::Model& model, haply::Strategy strategy) {
  if (program.has_decisions) return false;
  try {
    const haply::Inference inference = model.infer({.strategy = strategy}, limits());
    require(program.has_answers, "there are answers, in place of an error");
    program.require_exact(inference);
    require_close(inference.evidence.to_double(), program.evidence, "the evidence");
  } catch (const haply::Error& error) {
    const bool is_deserved =
        (error.kind() == haply::ErrorKind::NegativeCycle && (program.is_undefined || program.evidence == 0)) ||
        (error.kind() == haply::ErrorKind::InconsistentEvidence && program.evidence == 0);
    if (!is_deserved) throw;
  }
  return true;
}

bool check_exact(Case& program, Dice& /*dice*/) {
  return behaves_exactly(program, program.model(), haply::Strategy::Auto);
}

bool check_strategies(Case& program, Dice& /*dice*/) {
  return std::ranges::all_of(
      haply::kStrategies, [&](const auto& entry) { return behaves_exactly(program, program.model(), entry.second); });
}

bool check_without(Case& program, Dice& dice) {
  std::vector<std::string> without;
  const int odds = dice.pick<int>({1, 2, 8});
  for (const haply::ShortcutInfo& shortcut : haply::shortcuts()) {
    if (dice.one_in(odds)) without.emplace_back(odds == 1 ? "all" : shortcut.name);
  }
  haply::Model model = program.load(program.text, without);
  if (!behaves_exactly(program, model, haply::kStrategies[dice.below(haply::kStrategies.size())].second)) return false;
  if (program.has_answers) program.require_within(model.infer({.method = Method::Bounds, .proofs = 2}, limits()));
  return true;
}

bool check_auto(Case& program, Dice& /*dice*/) {
  if (!program.has_answers || program.is_procedural) return false;
  program.require_exact(program.model().infer({.method = Method::Auto}, limits()));
  return true;
}

bool check_bounds(Case& program, Dice& dice) {
  if (!program.has_answers) return false;
  const auto width = dice.pick<double>({0.3, 0.01, 1e-6});
  const haply::Inference inference =
      program.model().infer({.method = Method::Bounds, .proofs = 2, .width = width}, limits());
  program.require_within(inference);
  for (const haply::Answer& answer : inference.answers)
    require_at_most(answer.upper.to_double(), answer.lower.to_double() + width, "the upper end for " + answer.query);
  return true;
}

/// Whether proofs are just sets of facts: there is no negation, and each choice is a coin that may fall either way.
bool is_monotone(const Case& program) {
  return !program.worlds.has_negation && !program.worlds.has_evidence &&
         std::ranges::all_of(program.worlds.choices, [](const reference::Choice& choice) {
           return choice.heads.size() == 1 && choice.weights[0] > 0 && choice.weights[1] > 0;
         });
}

/// Their probabilities, the highest first. The worlds come in the order of binary numbers, with 0 for a chosen head.
std::vector<double> minimal_proofs(const reference::Worlds& worlds, std::size_t query) {
  std::vector<double> proofs;
  for (std::size_t number = 0; number < worlds.all.size(); ++number) {
    bool is_minimal = worlds.all[number].queries[query] == Truth::True;
    double probability = 1;
    for (std::size_t choice = 0; is_minimal && choice < worlds.choices.size(); ++choice) {
      if (worlds.all[number].outcomes[choice] != 0) continue;
      probability *= worlds.choices[choice].weights[0].get_d();
      is_minimal =
          worlds.all[number | std::size_t{1} << (worlds.choices.size() - 1 - choice)].queries[query] != Truth::True;
    }
    if (is_minimal) proofs.push_back(probability);
  }
  std::ranges::sort(proofs, std::greater());
  return proofs;
}

bool check_proofs(Case& program, Dice& dice) {
  if (!program.has_answers) return false;
  const auto method = dice.pick<Method>({Method::Explanation, Method::KBest, Method::KBest, Method::KOptimal});
  const std::size_t count = method == Method::Explanation ? 1 : dice.pick<std::size_t>({1, 2, 3, 1000});
  const haply::Inference inference = program.model().infer({.method = method, .proofs = count}, limits());
  program.require_within(inference);
  for (const haply::Answer& answer : inference.answers) {
    const std::optional<std::size_t> place = program.place_of(answer.query);
    require(answer.proofs.size() <= count, "there are too many proofs");
    if (!place || program.worlds.has_evidence) continue;
    if (answer.proofs.size() < count && method == Method::KBest)
      require_close(answer.value.to_double(), program.probability(answer.query),
                    "the sum of all proofs of " + answer.query);
    if (!is_monotone(program)) continue;
    const std::vector<double> best = minimal_proofs(program.worlds, *place);
    const std::size_t compared = std::min(best.size(), method == Method::KOptimal ? 1 : count);
    require(method == Method::KOptimal ? answer.proofs.size() >= compared : answer.proofs.size() == compared,
            answer.query + " has " + std::to_string(best.size()) + " minimal proofs");
    for (std::size_t i = 0; i < compared; ++i) {
      require_close(answer.proofs[i].value.to_double(), best[i], "a proof of " + answer.query);
      require_at_most(best[i], answer.value.to_double(), "a proof, beside the value of " + answer.query);
    }
  }
  return true;
}

bool check_explain(Case& program, Dice& /*dice*/) {
  if (!program.has_answers) return false;
  constexpr std::size_t kMostProofs = 200;
  const haply::Inference inference = program.model().explain({.proofs = kMostProofs}, limits());
  program.require_exact(inference);
  for (const haply::Answer& answer : inference.answers) {
    double sum = 0;
    for (const haply::Proof& proof : answer.proofs) sum += proof.value.to_double();
    if (answer.proofs.size() < kMostProofs) require_close(sum, answer.value.to_double(), "the sum for " + answer.query);
  }
  return true;
}

bool check_sampler(Case& program, Dice& dice, Method method) {
  // A refused program is sampled by rejection, which needs likely evidence.
  if (!program.has_answers || (program.is_procedural && program.evidence < 0.05)) return false;
  const haply::InferOptions options{.method = method,
                                    .samples = program.is_procedural ? 256 : 8192,
                                    .confidence = kNearlyCertain,
                                    .seed = static_cast<std::uint64_t>(dice.below(1000))};
  program.require_within(program.model().infer(options, limits()));
  return true;
}

/// Each sample must give the queries the values that some possible world gives them.
void require_possible_samples(const Case& program, haply::Model& model, Dice& dice) {
  std::set<std::vector<Truth>> possible;
  for (const World& world : program.worlds.all) {
    if (world.weight > 0 && world.evidence == Truth::True) possible.insert(world.queries);
  }
  std::uint64_t count = 0;
  const auto take = [&](const haply::Sample& sample) {
    std::vector<Truth> values(program.worlds.queries.size());
    for (const haply::SampledAtom& query : sample.queries) {
      if (!query.holds || query.atom == "noisy") continue;
      const std::optional<std::size_t> place = program.place_of(query.atom);
      require(place.has_value(), query.atom + " holds in a sample");
      values[*place] = Truth::True;
    }
    require(possible.contains(values), "a sample is no possible world");
    ++count;
  };
  model.sample({.count = 12, .seed = static_cast<std::uint64_t>(dice.below(1000)), .on_sample = take}, limits());
  require(count == 12, "samples are missing");
}

bool check_sample(Case& program, Dice& dice) {
  if (!program.has_answers || (program.is_procedural && program.evidence < 0.05)) return false;
  require_possible_samples(program, program.model(), dice);
  return true;
}

// A side effect makes haply draw one world at a time.
bool check_lazy_sampling(Case& program, Dice& dice) {
  if (!program.has_answers || program.evidence < 0.05) return false;
  haply::Model model = program.load(program.text + "noisy :- write(''). query(noisy).\n");
  require_possible_samples(program, model, dice);
  haply::Inference inference =
      model.infer({.method = Method::MonteCarlo, .samples = 128, .confidence = kNearlyCertain}, limits());
  std::erase_if(inference.answers, [](const haply::Answer& answer) { return answer.query == "noisy"; });
  program.require_within(inference);
  return true;
}

constexpr auto kInferenceChecks = std::to_array<Check>({
    {"exact", check_exact},
    {"strategies", check_strategies},
    {"without", check_without},
    {"auto", check_auto},
    {"bounds", check_bounds},
    {"proofs", check_proofs},
    {"explain", check_explain},
    {"montecarlo", [](Case& program, Dice& dice) { return check_sampler(program, dice, Method::MonteCarlo); }},
    {"dnf", [](Case& program, Dice& dice) { return check_sampler(program, dice, Method::Dnf); }},
    {"sample", check_sample},
    {"lazy", check_lazy_sampling},
});

}  // namespace

std::span<const Check> inference_checks() { return kInferenceChecks; }

}  // namespace differential
