#include "proofs/selection.hpp"

#include <limits>

#include "proofs/greedy/greedy.hpp"
#include "proofs/search.hpp"

namespace haply {
namespace {

/// Whether the first is likelier by more than the rounding of the two products.
bool is_likelier(const GroundProof& a, const GroundProof& b) {
  const auto roundings = static_cast<double>(a.literals.size() + b.literals.size());
  return b.probability * (1 + roundings * std::numeric_limits<double>::epsilon() / 2) < a.probability;
}

/// The search's order is that of the costs, which are coarser than the probabilities.
void insert_in_order(std::vector<GroundProof>& proofs, GroundProof proof) {
  auto place = proofs.end();
  while (place != proofs.begin() && is_likelier(proof, place[-1])) --place;
  proofs.insert(place, std::move(proof));
}

/// By how much a proof's cost may exceed minus the logarithm of its probability.
Cost most_rounding(const GroundProgram& program) { return (kLeastCost + 1) * program.atom_count(); }

/// Goes on through the proofs whose costs cannot be told from that of the last one. Unless ties are wanted it gives up
/// soon, as there may be countless true ties; a proof that it then misses is likelier by 3e-12 a fact at most.
void settle_ties(ProofSearch& search, Cost limit, const SelectionRule& rule, std::vector<GroundProof>& proofs,
                 Turn& turn) {
  while (std::optional<GroundProof> proof = search.next(limit, turn.left())) {
    insert_in_order(proofs, std::move(*proof));
    while (proofs.size() > rule.count && (!rule.with_ties || is_likelier(proofs[rule.count - 1], proofs.back())))
      proofs.pop_back();
  }
}

}  // namespace

void select_proofs(const GroundProgram& program, Literal goal, Cost reach, const SelectionRule& rule,
                   Selection& selection, Budget& budget) {
  constexpr double kWorkOnNearTies = 5e4;
  if (rule.is_greedy && rule.count > 1) return select_greedily(program, goal, reach, rule, selection, budget);
  ProofSearch search(program, goal, reach, budget);
  Turn turn(budget, rule.allowance);
  std::vector<GroundProof>& proofs = selection.proofs;
  const Cost rounding = most_rounding(program);
  try {
    while (proofs.size() < rule.count) {
      std::optional<GroundProof> proof = search.next(plus(cost_of(rule.least_gain), rounding), turn.left());
      if (!proof) break;
      if (Real(rule.least_gain) < proof->probability) insert_in_order(proofs, std::move(*proof));
    }
    if (proofs.size() == rule.count && rule.with_ties)
      settle_ties(search, plus(search.last_cost(), rounding), rule, proofs, turn);
  } catch (const Turn::Over&) {
    selection.is_out_of_work = true;
  }
  selection.needs_more_grounding = search.is_at_cutoff();
  if (proofs.size() < rule.count || rule.with_ties) return;
  try {
    Turn brief(budget, kWorkOnNearTies);
    settle_ties(search, plus(search.last_cost(), rounding), rule, proofs, brief);
  } catch (const Turn::Over&) {
    // Those that were found will do.
  }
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
