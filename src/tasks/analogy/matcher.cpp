#include "matcher.hpp"

#include "base/remainder.hpp"
#include "circuit/marginals.hpp"
#include "proofs/proof_diagram.hpp"

namespace haply {

Matcher::Matcher(const Database& database, Budget& budget) : database_(database), budget_(budget) {
  if (database.program != nullptr) world_.emplace(*database.program);
}

void Matcher::complete(const Pattern& pattern, const Match& start, double floor, const Visit& visit) {
  if (std::ranges::any_of(start.values, [&](Id value) {
        return value != kNone && (pattern.has_constant(value) || std::ranges::count(start.values, value) > 1);
      }))
    return;
  pattern_ = &pattern;
  visit_ = &visit;
  floor_ = floor;
  match_ = start;
  match_.values.resize(pattern.types.size(), kNone);
  match_.rows.resize(pattern.literals.size(), kNone);
  search(start.probability);
}

std::span<const Id> Matcher::candidates(const PatternLiteral& literal) {
  values_.clear();
  for (const Id argument : literal.arguments)
    values_.push_back(is_variable(argument) ? match_.values[argument - kFirstVariable] : argument);
  return database_.relations[literal.relation].candidates(values_);
}

bool Matcher::bind(const PatternLiteral& literal, std::span<const Id> tuple) {
  for (Id i = 0; i < tuple.size(); ++i) {
    const Id argument = literal.arguments[i];
    const Id known = is_variable(argument) ? match_.values[argument - kFirstVariable] : argument;
    if (known == kNone ? contains(match_.values, tuple[i]) || pattern_->has_constant(tuple[i]) : known != tuple[i])
      return false;
    if (known == kNone) match_.values[bound_.emplace_back(argument - kFirstVariable)] = tuple[i];
  }
  return true;
}

/// Leaves their facts in the world. It is 0 if they contradict each other.
double Matcher::joint_probability(std::span<const Id> rows) {
  while (!world_->literals().empty()) world_->pop();
  for (Id i = 0; i < rows.size(); ++i) {
    for (const Literal fact :
         database_.proofs[database_.relations[pattern_->literals[i].relation].source(rows[i])].literals) {
      if (world_->implies(~fact)) return 0;
      if (!world_->implies(fact)) world_->push(fact);
    }
  }
  return world_->as_proof().probability.to_double();
}

// Under object identity no two literals match one tuple, so probabilities multiply unless tuples share facts.
void Matcher::search(double ceiling) {
  const auto with = [&](double a, double b) { return world_ ? std::min(a, b) : a * b; };
  Id next = kNone;
  std::span<const Id> rows;
  double others = 1;
  double own = 1;
  for (Id i = 0; i < match_.rows.size(); ++i) {
    if (match_.rows[i] != kNone) continue;
    const std::span<const Id> some = candidates(pattern_->literals[i]);
    budget_.spend(10);
    if (some.empty()) return;
    double best = database_.relations[pattern_->literals[i].relation].probability(some[0]);
    if (next == kNone || some.size() < rows.size()) std::tie(next, rows, own, best) = std::tuple(i, some, best, own);
    others = with(others, best);
  }
  if (next == kNone) {
    match_.probability = world_ ? joint_probability(match_.rows) : ceiling;
    if (match_.probability > floor_) floor_ = (*visit_)(match_);
    return;
  }
  const PatternLiteral& literal = pattern_->literals[next];
  const Relation& relation = database_.relations[literal.relation];
  const std::size_t height = bound_.size();
  constexpr std::size_t kRowsAhead = 8;
  for (std::size_t place = 0; place < rows.size(); ++place) {
    const Id row = rows[place];
    if (place + kRowsAhead < rows.size()) relation.prefetch(rows[place + kRowsAhead]);
    const double reached = with(ceiling, relation.probability(row));
    if (with(reached, others) <= floor_) break;
    budget_.spend(2);
    match_.rows[next] = row;
    if (bind(literal, relation.tuple(row))) search(reached);
    for (; bound_.size() > height; bound_.pop_back()) match_.values[bound_.back()] = kNone;
  }
  match_.rows[next] = kNone;
}

double Matcher::success_probability(const Pattern& pattern, std::span<const Match> matches) {
  if (matches.size() < 2) return matches.empty() ? 0 : matches[0].probability;
  pattern_ = &pattern;
  GroundProgram own;
  KeyNumbering facts;
  std::vector<GroundProof> proofs;
  for (const Match& match : matches) {
    if (world_) joint_probability(match.rows);
    GroundProof& proof = proofs.emplace_back(world_ ? world_->as_proof() : GroundProof());
    for (Id i = 0; i < match.rows.size() && !world_; ++i) {
      const Relation& relation = database_.relations[pattern.literals[i].relation];
      const double probability = relation.probability(match.rows[i]);
      if (probability == 1) continue;
      const auto [choice, is_new] =
          facts.insert(pair_key(pattern.literals[i].relation, relation.source(match.rows[i])));
      if (is_new)
        own.add_choice(std::array{Outcome{{}, probability}, Outcome{{}, remainder_of(probability)}}, kNowhere);
      proof.literals.push_back(Literal::of(own.choice(choice).first_outcome));
    }
  }
  Turn endless(budget_);
  return marginals_of(ProofDiagram(world_ ? *database_.program : own).compile(proofs, false, endless), budget_)
      .evidence.to_double();
}

}  // namespace haply
