#include "proofs/found_proofs.hpp"

#include "base/invariant.hpp"

namespace haply {

void FoundProofs::push(Literal literal) {
  world_.push(literal);
  if (is_one_implied() || watchers_[choice_of(literal)].empty()) return;
  visited_.clear();
  visited_.swap(watchers_[choice_of(literal)]);
  std::uint64_t steps = 0;
  for (const auto [proof, watched] : visited_) {
    const std::span<const Literal> literals = proofs_[proof];
    Id place = watched;
    Id implied = 0;
    // Backwards, since a derivation comes to the last literals last.
    for (; implied < literals.size() && world_.implies(literals[place]); ++implied)
      place = (place == 0 ? size_of(literals) : place) - 1;
    if (implied == literals.size()) implied_from_ = size_of(world_.literals());
    watchers_[choice_of(literals[place])].push_back({proof, place});
    steps += 1 + implied / 2;
  }
  budget_.spend(steps);
}

void FoundProofs::pop() {
  if (implied_from_ == world_.literals().size()) implied_from_ = kNone;
  world_.pop();
}

GroundProof FoundProofs::add() {
  HAPLY_ASSERT(!is_one_implied(), "only minimal proofs are found, and each only once");
  GroundProof proof = world_.as_proof();
  implied_from_ = size_of(world_.literals());
  if (proof.literals.empty()) return proof;
  // The world's last literal stands in the proof, unless it left its choice one outcome, which then does.
  const Literal last = world_.literals().back();
  Id place = index_of(proof.literals, last);
  if (place == proof.literals.size()) {
    const auto is_of_last = [&](Literal literal) { return choice_of(literal) == choice_of(last); };
    place = static_cast<Id>(std::ranges::find_if(proof.literals, is_of_last) - proof.literals.begin());
  }
  watchers_[choice_of(last)].push_back({proofs_.add(proof.literals), place});
  return proof;
}

}  // namespace haply
