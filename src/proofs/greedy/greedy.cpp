#include "proofs/greedy/greedy.hpp"

#include "circuit/marginals.hpp"
#include "proofs/greedy/reweighting.hpp"
#include "proofs/greedy/sampled_cover.hpp"
#include "proofs/proof_diagram.hpp"
#include "proofs/search.hpp"

namespace haply {
namespace {

/// The worlds in which none of some proofs holds, as a decision diagram.
class Uncovered {
 public:
  Uncovered(const GroundProgram& program, Circuit circuit, Budget& budget)
      : program_(program), budget_(budget), circuit_(std::move(circuit)) {
    for (const Circuit::Input& input : circuit_.inputs) inputs_.insert(input.outcome);
    values_.resize(circuit_.scalar_count);
  }

  /// What it costs that no proof holds, given some literals.
  Cost operator()(const PartialWorld& world) {
    relevant_.clear();
    std::ranges::copy_if(world.literals(), std::back_inserter(relevant_),
                         [&](Literal literal) { return inputs_.find(program_.origin(literal.atom())) != kNone; });
    std::ranges::sort(relevant_);
    const auto [id, is_new] = conditions_.insert(relevant_);
    if (is_new) costs_.push_back(cost_of(weigh(world)));
    return costs_[id];
  }

 private:
  double weigh(const PartialWorld& world) {
    std::ranges::fill(values_, 0);
    values_[Circuit::kOne] = 1;
    for (const Circuit::Input& input : circuit_.inputs) values_[input.node] = input.weight;
    for (const Literal literal : relevant_) {
      const auto [first, count, origin] = program_.choice_of(literal.atom());
      const double total = world.weight_of_choice(program_.atom(literal.atom()).choice);
      for (Id i = 0; i < count; ++i) {
        const Circuit::Input& input = circuit_.inputs[inputs_.find(origin + i)];
        values_[input.node] = world.implies(Literal::of(first + i, true)) ? 0 : input.weight / total;
      }
    }
    for (const auto [out, left, right] : circuit_.scalar_products) values_[out] += values_[left] * values_[right];
    budget_.spend(1 + circuit_.scalar_products.size() / 4);
    return values_[circuit_.steps[0].products[0].left];
  }

  const GroundProgram& program_;
  Budget& budget_;
  Circuit circuit_;
  KeyNumbering inputs_;
  std::vector<double> values_;
  std::vector<Literal> relevant_;
  SequenceNumbering<Literal> conditions_;
  std::vector<Cost> costs_;
};

/// Returns false if that takes more work than allowed.
bool add_exactly(const GroundProgram& program, Literal goal, Cost reach, const SelectionRule& rule,
                 Selection& selection, Turn turn) {
  ProofSearch search(program, goal, reach, turn.budget());
  ProofDiagram diagram(program);
  std::vector<GroundProof>& proofs = selection.proofs;
  try {
    while (proofs.size() < rule.count) {
      if (!proofs.empty()) search.penalize(Uncovered(program, diagram.compile(proofs, true, turn), turn.budget()));
      std::optional<GroundProof> proof = search.next(cost_of(rule.least_gain), turn.left());
      if (!proof) break;
      proofs.push_back(std::move(*proof));
    }
  } catch (const Turn::Over&) {
    return false;
  }
  selection.needs_more_grounding = search.is_at_cutoff();
  return true;
}

/// The probability that one of some proofs holds lies about between these.
struct Weight {
  Real least;
  Real most;
};

Weight weight_of_any(const GroundProgram& program, std::span<const GroundProof> proofs, Budget& budget) {
  constexpr double kAllowance = 1e7;
  constexpr double kRounding = 1e-13;
  constexpr double kErrorOfSamples = 0.02;
  try {
    Turn turn(budget, kAllowance);
    const Real exact = marginals_of(ProofDiagram(program).compile(proofs, false, turn), budget).evidence;
    return {exact * (1 - kRounding), exact * (1 + kRounding)};
  } catch (const Turn::Over&) {
    SampledCover cover(program, budget);
    Real sum;
    for (const GroundProof& proof : proofs) {
      sum += proof.probability * cover.uncovered(proof);
      cover.add(proof);
    }
    return {sum * (1 - kErrorOfSamples), sum * (1 + kErrorOfSamples)};
  }
}

}  // namespace

void select_greedily(const GroundProgram& program, Literal goal, Cost reach, const SelectionRule& rule,
                     Selection& selection, Budget& budget) {
  const double allowance = budget.shortcuts.allows("reweighted-greedy") ? rule.exact_greed : HUGE_VAL;
  std::vector<GroundProof>& proofs = selection.proofs;
  const bool is_exact = add_exactly(program, goal, reach, rule, selection, Turn(budget, allowance));
  if (is_exact && (selection.needs_more_grounding || proofs.size() < rule.count)) return;

  Selection likeliest;
  select_proofs(program, goal, reach, {.count = rule.count, .least_gain = rule.least_gain}, likeliest, budget);
  selection.needs_more_grounding = likeliest.needs_more_grounding;
  if (selection.needs_more_grounding) return;
  if (!is_exact) {
    budget.shortcuts.note("reweighted-greedy");
    add_by_reweighting(program, goal, rule, likeliest.proofs, proofs, budget);
    if (proofs.size() < rule.count && rule.least_gain > 0) return;
  }
  const Weight own = weight_of_any(program, proofs, budget);
  const Weight rival = weight_of_any(program, likeliest.proofs, budget);
  // Exact greed keeps a tie. A guess has to win clearly.
  if (is_exact ? own.most < rival.least : own.least < rival.most) proofs = std::move(likeliest.proofs);
}

}  // namespace haply
