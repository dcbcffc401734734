#include "proofs/greedy/sampled_cover.hpp"

namespace haply {

void SampledCover::add(const GroundProof& proof) {
  for (const Literal literal : proof.literals) {
    const auto [place, is_new] = literals_.insert(literal.code());
    proofs_.push(place);
    if (!is_new) continue;
    // The literals of one choice see the same draws.
    const Id choice = program_.atom(literal.atom()).choice;
    Random random(0, choice);
    for (std::vector<Bits>& block : worlds_) {
      Bits& holds = block.emplace_back();
      for (Id lane = 0; lane < Bits::kLanes; ++lane)
        holds.set(lane, (program_.draw(choice, random) == literal.atom()) != literal.negated());
      budget_.spend(Bits::kLanes);
    }
  }
  proofs_.close();
}

void SampledCover::condition_on(const GroundProof& given) {
  while (!given_.literals().empty()) given_.pop();
  for (const Literal literal : given.literals) given_.push(literal);
  std::vector<bool> is_true(literals_.size());
  std::vector<bool> is_false(literals_.size());
  for (Id place = 0; place < literals_.size(); ++place) {
    is_true[place] = given_.implies(literal_at(place));
    is_false[place] = given_.implies(~literal_at(place));
  }
  live_.clear();
  rests_.clear();
  for (Id proof = 0; proof < proofs_.size(); ++proof) {
    if (std::ranges::any_of(proofs_[proof], [&](Id place) { return is_false[place]; })) continue;
    for (const Id place : proofs_[proof]) {
      if (!is_true[place]) rests_.push(place);
    }
    rests_.close();
    live_.push_back(proof);
  }
  budget_.spend(proofs_.items().size() / 2 + kBlocks * rests_.items().size() / 2);
}

double SampledCover::uncovered(const GroundProof& given) {
  condition_on(given);
  double count = 0.5;
  for (const std::vector<Bits>& holds : worlds_) {
    Bits covered;
    for (Id proof = 0; proof < rests_.size(); ++proof) {
      Bits all = ~Bits();
      for (const Id place : rests_[proof]) all = all & holds[place];
      covered = covered | all;
    }
    count += (~covered).count();
  }
  return count / (kBlocks * Bits::kLanes + 0.5);
}

std::vector<std::pair<Literal, double>> SampledCover::factors(const GroundProof& given) {
  condition_on(given);
  const Id size = literals_.size();
  std::vector<bool> is_given(size);
  for (Id place = 0; place < size; ++place) is_given[place] = given_.implies(literal_at(place));
  // For each live proof, the given literals that it does without.
  Lists<Id> spared;
  for (const Id proof : live_) {
    std::vector<bool> is_spared = is_given;
    for (const Id place : proofs_[proof]) is_spared[place] = false;
    for (Id place = 0; place < size; ++place) {
      if (is_spared[place]) spared.push(place);
    }
    spared.close();
  }
  double uncovered = 0.5;
  std::vector<double> otherwise(size, 0.5);  // The same count with that literal alone given, or alone not given.
  std::vector<Bits> covered_otherwise(size);
  for (const std::vector<Bits>& holds : worlds_) {
    std::ranges::fill(covered_otherwise, Bits());
    Bits covered;
    for (Id proof = 0; proof < rests_.size(); ++proof) {
      Bits all = ~Bits();
      Bits all_but_one = ~Bits();
      for (const Id place : rests_[proof]) {
        all_but_one = (all_but_one & holds[place]) | all;
        all = all & holds[place];
      }
      covered = covered | all;
      for (const Id place : rests_[proof])
        covered_otherwise[place] = covered_otherwise[place] | (all_but_one & ~holds[place]);
      for (const Id place : spared[proof]) covered_otherwise[place] = covered_otherwise[place] | all;
    }
    uncovered += (~covered).count();
    for (Id place = 0; place < size; ++place)
      otherwise[place] += (~(covered_otherwise[place] | (is_given[place] ? covered & holds[place] : covered))).count();
    budget_.spend(rests_.items().size() + spared.items().size() / 2 + 2 * std::size_t{size});
  }
  std::vector<std::pair<Literal, double>> factors;
  factors.reserve(size);
  for (Id place = 0; place < size; ++place)
    factors.emplace_back(literal_at(place),
                         is_given[place] ? uncovered / otherwise[place] : otherwise[place] / uncovered);
  return factors;
}

}  // namespace haply
