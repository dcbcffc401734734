#include "proofs/partial_world.hpp"

#include "base/id_table.hpp"
#include "heuristic.hpp"

namespace haply {

Id PartialWorld::settled(Id choice) const {
  if (chosen_[choice] != kNone || excluded_counts_[choice] + 1 < program_.choice(choice).outcome_count)
    return chosen_[choice];
  Id outcome = program_.choice(choice).first_outcome;
  while (is_excluded_[outcome]) ++outcome;
  return outcome;
}

bool PartialWorld::implies(Literal literal) const {
  const Id outcome = settled(program_.atom(literal.atom()).choice);
  return outcome == kNone ? literal.negated() && is_excluded_[literal.atom()]
                          : (outcome == literal.atom()) != literal.negated();
}

void PartialWorld::push(Literal literal) {
  literal = literals_.emplace_back(program_.as_outcome(literal));
  const Id choice = program_.atom(literal.atom()).choice;
  is_excluded_[literal.atom()] = literal.negated();
  if (literal.negated()) {
    ++excluded_counts_[choice];
  } else {
    chosen_[choice] = literal.atom();
  }
  hash_ ^= Random(literal.code())();
}

void PartialWorld::pop() {
  const Literal literal = literals_.back();
  literals_.pop_back();
  const Id choice = program_.atom(literal.atom()).choice;
  is_excluded_[literal.atom()] = false;
  if (literal.negated()) {
    --excluded_counts_[choice];
  } else {
    chosen_[choice] = kNone;
  }
  hash_ ^= Random(literal.code())();
}

double PartialWorld::weight_of_choice(Id choice) const {
  if (chosen_[choice] != kNone) return program_.atom(chosen_[choice]).weight;
  if (excluded_counts_[choice] == 0) return 1;
  const auto [first, count, origin] = program_.choice(choice);
  double weight = 0;
  for (Id outcome = first; outcome < first + count; ++outcome)
    weight += is_excluded_[outcome] ? 0 : program_.atom(outcome).weight;
  return weight;
}

Cost PartialWorld::cost_of_choice(Id choice) const {
  if (chosen_[choice] != kNone) return cost_of_outcome(program_, chosen_[choice]);
  return excluded_counts_[choice] == 0 ? 0
                                       : plus(cost_of(weight_of_choice(choice)), kLeastCost * excluded_counts_[choice]);
}

GroundProof PartialWorld::as_proof() const {
  GroundProof proof{{}, 1};
  KeyNumbering counted;
  for (const Literal literal : literals_) {
    const Id choice = program_.atom(literal.atom()).choice;
    const bool is_first = excluded_counts_[choice] == 0 || counted.insert(choice).second;
    if (is_first) proof.probability *= weight_of_choice(choice);
    const Id outcome = settled(choice);
    if (outcome == kNone || is_first) proof.literals.push_back(outcome == kNone ? literal : Literal::of(outcome));
  }
  return proof;
}

}  // namespace haply
