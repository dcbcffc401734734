#include "proofs/proof_diagram.hpp"

namespace haply {

ProofDiagram::ProofDiagram(const GroundProgram& program)
    : program_(program), marks_(program.choice_count(), kNone), scores_(program.choice_count()) {
  proofs_.insert({});
  std::vector<Id> set;
  node_of(set);
  node_of(set = {0});
}

Id ProofDiagram::node_of(std::vector<Id>& proofs) {
  sort_unique(proofs);
  if (!proofs.empty() && proofs[0] == 0) proofs.resize(1);
  const auto [id, is_new] = sets_.insert(proofs);
  if (is_new) nodes_.emplace_back();
  if (is_new && id > kSureProof) pending_.push_back(id);
  return id;
}

bool ProofDiagram::split(std::span<const Id> proofs, std::vector<Id>& children) {
  DisjointSets groups(size_of(proofs));
  for (Id i = 0; i < proofs.size(); ++i) {
    for (const Literal literal : proofs_[proofs[i]]) {
      Id& first = marks_[program_.atom(literal.atom()).choice];
      if (first == kNone) first = i;
      groups.unite(first, i);
    }
  }
  std::vector<std::pair<Id, Id>> keyed;
  bool is_whole = true;
  for (Id i = 0; i < proofs.size(); ++i) {
    for (const Literal literal : proofs_[proofs[i]]) marks_[program_.atom(literal.atom()).choice] = kNone;
    is_whole &= keyed.emplace_back(groups.find(i), proofs[i]).first == 0;
  }
  if (is_whole) return false;
  const auto parts = Lists<Id>::group(size_of(proofs), keyed);
  std::vector<Id> part;
  for (Id i = 0; i < parts.size(); ++i) {
    part.assign(parts[i].begin(), parts[i].end());
    if (!part.empty()) children.push_back(node_of(part));
  }
  return true;
}

Id ProofDiagram::given(std::span<const Id> proofs, std::span<const Literal> chosen, Turn& turn) {
  for (const Literal literal : chosen) marks_[program_.atom(literal.atom()).choice] = literal.atom();
  std::vector<Id> shortened;
  std::vector<Id> others;
  for (const Id proof : proofs) {
    scratch_.clear();
    const bool can_hold = std::ranges::all_of(proofs_[proof], [&](Literal literal) {
      const Id outcome = marks_[program_.atom(literal.atom()).choice];
      if (outcome == kNone) scratch_.push_back(literal);
      return outcome == kNone || (outcome == literal.atom()) != literal.negated();
    });
    if (!can_hold) continue;
    if (scratch_.size() == proofs_[proof].size()) {
      others.push_back(proof);
    } else {
      shortened.push_back(proofs_.insert(scratch_).first);
    }
  }
  for (const Literal literal : chosen) marks_[program_.atom(literal.atom()).choice] = kNone;
  while (signatures_.size() < proofs_.size()) {
    const auto literals = proofs_[size_of(signatures_)];
    signatures_.push_back(std::accumulate(
        literals.begin(), literals.end(), std::uint64_t{0},
        [](std::uint64_t bits, Literal literal) { return bits | std::uint64_t{1} << (mix(0, literal.code()) >> 58); }));
  }
  turn.budget().spend(shortened.size() * others.size() / 8);
  std::erase_if(others, [&](Id other) {
    return std::ranges::any_of(shortened, [&](Id proof) {
      return (signatures_[proof] & ~signatures_[other]) == 0 && std::ranges::includes(proofs_[other], proofs_[proof]);
    });
  });
  others.insert(others.end(), shortened.begin(), shortened.end());
  return node_of(others);
}

void ProofDiagram::expand(Id id, Turn& turn) {
  const std::vector<Id> proofs(sets_[id].begin(), sets_[id].end());
  std::vector<Id> children;
  std::vector<Literal> shared(proofs_[proofs[0]].begin(), proofs_[proofs[0]].end());
  std::erase_if(shared, [&](Literal literal) {
    return literal.negated() ||
           !std::ranges::all_of(proofs, [&](Id proof) { return std::ranges::binary_search(proofs_[proof], literal); });
  });
  Node node{Node::Kind::AnyOf};
  if (!shared.empty()) {
    children.push_back(given(proofs, shared, turn));
    node = {Node::Kind::AllOf, proofs_.insert(shared).first};
  } else if (!split(proofs, children)) {
    const auto each_choice = [&](auto visit) {
      for (const Id proof : proofs) {
        for (const Literal literal : proofs_[proof]) visit(program_.atom(literal.atom()).choice, proofs_[proof].size());
      }
    };
    // Short proofs count more: deciding them ends branches.
    each_choice([&](Id choice, std::size_t length) { scores_[choice] += 1 / static_cast<double>(length); });
    node = {Node::Kind::Decision, kNone};
    double best = 0;
    each_choice([&](Id choice, std::size_t) {
      const double score = std::exchange(scores_[choice], 0);
      if (score <= best) return;
      best = score;
      node.subject = choice;
    });
    const auto [first, count, origin] = program_.choice(node.subject);
    for (Id outcome = first; outcome < first + count; ++outcome)
      children.push_back(given(proofs, std::array{Literal::of(outcome)}, turn));
  }
  node.children = children_.add(children);
  nodes_[id] = node;
  turn.budget().spend(40 + 3 * proofs.size() * proofs_[proofs[0]].size());
}

Circuit ProofDiagram::compile(std::span<const GroundProof> proofs, bool is_negated, Turn& turn) {
  std::vector<Id> set;
  for (const GroundProof& proof : proofs) {
    scratch_ = proof.literals;
    std::ranges::sort(scratch_);
    set.push_back(proofs_.insert(scratch_).first);
  }
  const Id root = node_of(set);
  while (!pending_.empty()) {
    turn.require(0);
    const Id id = pending_.back();
    pending_.pop_back();
    expand(id, turn);
  }
  return emit(root, is_negated, turn.budget());
}

// Both a set's weight and that of its negation are sums of products, so nothing is subtracted.
Circuit ProofDiagram::emit(Id root, bool is_negated, Budget& budget) {
  Circuit circuit;
  std::vector<Id> weights(program_.choice_count(), kNone);
  const auto weight_of = [&](Id outcome) {
    const auto [first, count, origin] = program_.choice_of(outcome);
    Id& start = weights[program_.atom(outcome).choice];
    for (Id i = 0; i < count && (start == kNone || start + i == circuit.scalar_count); ++i)
      start = circuit.add_input(program_, first + i) - i;
    return start + outcome - first;
  };
  std::vector<Id> scalars(2 * nodes_.size(), kNone);
  const auto scalar = [&](Id node, bool negated) -> Id& { return scalars[2 * node + (negated ? 1 : 0)]; };
  scalar(kNoProof, false) = scalar(kSureProof, true) = Circuit::kZero;
  scalar(kNoProof, true) = scalar(kSureProof, false) = Circuit::kOne;
  size_ = 0;
  for (std::vector<std::pair<Id, bool>> stack{{root, is_negated}}; !stack.empty(); budget.spend(4)) {
    const auto [id, negated] = stack.back();
    if (scalar(id, negated) != kNone) {
      stack.pop_back();
      continue;
    }
    const Node node = nodes_[id];
    const std::span<const Id> children = children_[node.children];
    const std::size_t height = stack.size();
    for (const Id child : children) {
      if (scalar(child, negated) == kNone) stack.emplace_back(child, negated);
      if (node.kind == Node::Kind::AnyOf && !negated && child != children[0] && scalar(child, true) == kNone)
        stack.emplace_back(child, true);
    }
    if (stack.size() > height) continue;
    Id result = node.kind == Node::Kind::Decision ? Circuit::kZero : scalar(children[0], negated);
    if (node.kind == Node::Kind::Decision) {
      const Id first = weight_of(program_.choice(node.subject).first_outcome);
      result = circuit.add_scalar();
      for (Id i = 0; i < children.size(); ++i) {
        if (scalar(children[i], negated) != Circuit::kZero)
          circuit.accumulate(result, first + i, scalar(children[i], negated));
      }
    }
    for (const Id child : node.kind == Node::Kind::AnyOf ? children.subspan(1) : std::span<const Id>()) {
      const Id rest = std::exchange(result, circuit.add_scalar());
      circuit.accumulate(result, scalar(child, true), rest);
      if (!negated) circuit.accumulate(result, scalar(child, false));
    }
    for (const Literal literal : node.kind == Node::Kind::AllOf ? proofs_[node.subject] : std::span<const Literal>()) {
      const auto [first, count, origin] = program_.choice_of(literal.atom());
      const Id weight = weight_of(literal.atom());
      const Id rest = std::exchange(result, circuit.add_scalar());
      circuit.accumulate(result, weight, rest);
      for (Id other = first; negated && other < first + count; ++other) {
        if (other != literal.atom()) circuit.accumulate(result, weight_of(other));
      }
    }
    scalar(id, negated) = result;
    ++size_;
  }
  circuit.end_with(scalar(root, is_negated));
  return circuit;
}

}  // namespace haply
