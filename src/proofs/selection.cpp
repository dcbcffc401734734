#include "proofs/selection.hpp"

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

}  // namespace

void select_proofs(const GroundProgram& program, Literal goal, Cost reach, const SelectionRule& rule,
                   Selection& selection, Budget& budget) {
  const Cost kTolerance = cost_of(1 - 1e-8);
  ProofSearch search(program, goal, reach, budget);
  ProofDiagram diagram(program);
  Turn turn(budget, rule.allowance);
  std::vector<GroundProof>& proofs = selection.proofs;
  Cost limit = cost_of(rule.least_gain);
  try {
    while (proofs.size() < rule.count || (rule.with_ties && !proofs.empty())) {
      if (rule.is_greedy && !proofs.empty())
        search.penalize(Uncovered(program, diagram.compile(proofs, true, turn), budget));
      std::optional<GroundProof> proof = search.next(limit, turn.left());
      if (!proof) break;
      proofs.push_back(std::move(*proof));
      if (proofs.size() == rule.count) limit = search.last_cost() + kTolerance;
    }
  } catch (const Turn::Over&) {
    selection.is_out_of_work = true;
  }
  selection.needs_more_grounding = search.is_at_cutoff();
}

// Each minimal proof is split until it contradicts all earlier ones. Splitting only lowers a probability, so the
// likeliest pieces come first. But no end of proofs may be nearly as likely as the best, and only so many are tried.
std::vector<GroundProof> exclusive_proofs(const GroundProgram& program, Literal goal, std::size_t count,
                                          Budget& budget) {
  struct Piece {
    GroundProof proof;
    Id parent;
    Id next_rival;

    bool operator>(const Piece& other) const {
      return proof.probability == other.proof.probability ? parent > other.parent
                                                          : proof.probability < other.proof.probability;
    }
  };
  ProofSearch search(program, goal, kImpossible, budget);
  PartialWorld world(program);
  std::vector<GroundProof> proofs;
  std::vector<GroundProof> minimal;
  LeastFirst<Piece> pieces;
  const auto add_next_minimal = [&] {
    if (std::optional<GroundProof> proof = search.next())
      pieces.push({minimal.emplace_back(std::move(*proof)), size_of(minimal) - 1, 0});
  };
  while (proofs.size() < count) {
    if (pieces.empty()) add_next_minimal();
    if (pieces.empty()) break;
    auto [proof, parent, rival] = take(pieces);
    if (rival == 0 && minimal.size() / 10 <= std::max<std::size_t>(count, 10)) add_next_minimal();
    while (!world.literals().empty()) world.pop();
    for (const Literal literal : proof.literals) world.push(literal);
    const auto is_refuted = [&](Literal literal) { return world.implies(~literal); };
    for (; rival < parent && std::ranges::any_of(minimal[rival].literals, is_refuted); ++rival) budget.spend(4);
    budget.spend(50);
    if (rival == parent) {
      proofs.push_back(std::move(proof));
      continue;
    }
    for (const Literal literal : minimal[rival].literals) {
      if (world.implies(literal)) continue;
      world.push(~literal);
      if (GroundProof piece = world.as_proof(); !piece.probability.is_zero())
        pieces.push({std::move(piece), parent, rival + 1});
      world.pop();
      world.push(literal);
      budget.spend(world.literals().size());
    }
  }
  std::ranges::stable_sort(proofs,
                           [](const GroundProof& a, const GroundProof& b) { return b.probability < a.probability; });
  return proofs;
}

}  // namespace haply
