#include "karp_luby.hpp"

#include <fmt/core.h>

#include <limits>

#include "base/id_table.hpp"
#include "ground/passes/simplify.hpp"
#include "proofs/selection.hpp"
#include "sampling/program_sampling.hpp"

namespace haply {
namespace {

/// As a rule for each proof. Shared beginnings would hide that no derivation uses a fact twice.
Problem as_rules(const GroundProgram& program, const std::vector<GroundProof>& proofs) {
  GroundProgram flat = program.without_rules();
  const Literal goal = Literal::of(flat.add_atom());
  for (const GroundProof& proof : proofs) flat.add_rule(goal.atom(), proof.literals);
  return Extractor(flat).extract({}, {&goal, 1});
}

Literal add_goal(Problem& problem) {
  const Id goal = problem.program.add_atom();
  problem.program.add_rule(goal, problem.evidence);
  return Literal::of(goal);
}

}  // namespace

KarpLuby::KarpLuby(Problem problem, Budget& budget)
    : problem_(std::move(problem)),
      goal_(add_goal(problem_)),
      heuristic_(problem_.program, goal_, budget),
      plan_(problem_, true),
      weights_(problem_.program.atom_count()),
      log_weights_(weights_.size()) {
  const auto rule_weight = [&](const Heuristic::Rule& rule) {
    Real weight = 1;
    for (const Literal literal : rule.body) weight *= weight_of(literal);
    return weight;
  };
  // Each use of an outcome weighs a root of its probability, so that all uses in one derivation weigh no less than it.
  for (Id atom = 0; atom < weights_.size(); ++atom) {
    const double weight = problem_.program.atom(atom).weight;
    if (!problem_.program.atom(atom).is_outcome() || weight == 0) continue;
    const double root = std::pow(weight, 1 / std::max(heuristic_.uses(atom), 1.0));
    weights_[atom] = root;
    log_weights_[atom] = std::log(root);
  }
  for (const Id atom : heuristic_.recursion.components().items()) {
    for (const Heuristic::Rule& rule : heuristic_.rules(atom)) weights_[atom] += rule_weight(rule);
  }
  for (Id atom = 0; atom < weights_.size(); ++atom) {
    double sum = 0;
    for (const Heuristic::Rule& rule : heuristic_.rules(atom))
      shares_.push(sum += weights_[atom].is_zero() ? 1 : (rule_weight(rule) / weights_[atom]).to_double());
    shares_.close();
  }
}

Real KarpLuby::weight_of(Literal literal) const {
  literal = problem_.program.as_outcome(literal);
  return literal.negated() ? Real(literal == kNever ? 0 : 1) : weights_[literal.atom()];
}

// A derivation that uses a fact less often than it might weighs more than its probability. Some are dropped to make up
// for it.
bool KarpLuby::derive(Id lane, Block& block, Random& random, std::vector<Pick>& picks, Budget& budget) const {
  const GroundProgram& program = problem_.program;
  std::vector<Id> outcomes;
  double log_share_kept = 0;
  for (std::vector<Literal> pending{goal_}; !pending.empty(); budget.spend(2)) {
    const Literal literal = program.as_outcome(pending.back());
    pending.pop_back();
    if (literal.negated()) continue;
    if (program.atom(literal.atom()).is_outcome()) {
      outcomes.push_back(literal.atom());
      log_share_kept -= log_weights_[literal.atom()];
      continue;
    }
    const std::span<const double> shares = shares_[literal.atom()];
    const auto rule =
        static_cast<Id>(std::upper_bound(shares.begin(), shares.end() - 1, random.uniform()) - shares.begin());
    picks.push_back({literal.atom(), rule, lane});
    const std::span<const Literal> body = heuristic_.rules(literal.atom())[rule].body;
    pending.insert(pending.end(), body.begin(), body.end());
  }
  sort_unique(outcomes);
  for (const Id outcome : outcomes) {
    log_share_kept += std::log(program.atom(outcome).weight);
    block.force(outcome, lane);
  }
  return random.uniform() < std::exp(log_share_kept);
}

Bits KarpLuby::first_derivations(Block& block, std::vector<Pick>& picks) const {
  Bits accepted = ~Bits();
  std::ranges::sort(picks);
  for (auto pick = picks.begin(); pick != picks.end();) {
    const Id atom = pick->atom;
    Bits earlier;
    for (Id rule = 0; pick != picks.end() && pick->atom == atom; ++rule) {
      const Bits holds = block.all_of(heuristic_.rules(atom)[rule].body);
      for (; pick != picks.end() && pick->atom == atom && pick->rule == rule; ++pick) {
        if (!holds[pick->lane] || earlier[pick->lane]) accepted.set(pick->lane, false);
      }
      earlier = earlier | holds;
    }
  }
  return accepted;
}

Sampler KarpLuby::sampler(std::uint64_t seed) const {
  const auto make_source = [this, seed](Budget& budget) -> Sampler::Source {
    return [this, seed, block = Block(plan_, budget)](std::uint64_t number, std::uint64_t most, Budget& own) mutable {
      Random random(seed, number);
      block.start(random);
      const Id count = static_cast<Id>(std::min<std::uint64_t>(most, Bits::kLanes));
      std::vector<Pick> picks;
      Bits is_kept;
      for (Id lane = 0; lane < count; ++lane) is_kept.set(lane, derive(lane, block, random, picks, own));
      block.evaluate();
      own.spend(2 * block.work());
      Tally tally = Tally::of(count, count);
      tally.hits.emplace_back((is_kept & first_derivations(block, picks)).count());
      return tally;
    };
  };
  const double rounding = std::numeric_limits<double>::epsilon() * static_cast<double>(problem_.program.size());
  return {.make_source = make_source, .scale = total(), .error_of_scale = rounding, .patience = 1 << 24};
}

Estimates estimate_proofs(const GroundProgram& program, const std::vector<GroundProof>& proofs,
                          const Stopping& stopping, std::uint64_t seed, std::string& method, Budget& budget) {
  Problem problem = as_rules(program, proofs);
  const KarpLuby karp_luby(problem, budget);
  problem.queries = std::exchange(problem.evidence, {});
  const ProgramSampling worlds(std::move(problem), seed, budget);
  const bool is_rare = karp_luby.total() < 1;
  method = fmt::format("{} sampling over {} proofs", is_rare ? "DNF" : "program", proofs.size());
  Sampler sampler = is_rare ? karp_luby.sampler(seed) : worlds.sampler();
  sampler.suits_cluster = false;
  return estimate(sampler, stopping, budget);
}

std::unique_ptr<KarpLuby> prepare_karp_luby(const Problem& problem, std::string& method, Budget& budget) {
  constexpr std::size_t kMostProofs = 1 << 17;
  const Budget::Activity activity(budget, [] { return "listing the proofs to sample from"; });
  Problem simple = simplify(problem, Preserving::Answers, budget);
  const Recursion::Kind recursion = Recursion(simple.program).worst();
  if (recursion == Recursion::Kind::Negative) return nullptr;
  std::unique_ptr<KarpLuby> shared =
      recursion == Recursion::Kind::None ? std::make_unique<KarpLuby>(simple, budget) : nullptr;
  Selection all;
  const Literal goal = add_goal(simple);
  const bool has_fallback = shared && shared->total() < 1;
  select_proofs(simple.program, goal, kImpossible,
                {.count = has_fallback ? kMostProofs / 64 : kMostProofs, .allowance = has_fallback ? 3e6 : 1e8}, all,
                budget);
  method = "DNF sampling over the shared structure of the proofs";
  if (all.is_out_of_work || all.proofs.size() == (has_fallback ? kMostProofs / 64 : kMostProofs)) return shared;
  auto listed = std::make_unique<KarpLuby>(as_rules(simple.program, all.proofs), budget);
  if (shared && shared->total() < listed->total() * 0.999) return shared;
  method = fmt::format("DNF sampling over {} proofs", all.proofs.size());
  return listed;
}

}  // namespace haply
