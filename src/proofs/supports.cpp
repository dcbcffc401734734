#include "proofs/supports.hpp"

#include "base/cost.hpp"
#include "base/id_table.hpp"

namespace haply {
namespace {

/// Its nodes are the atoms, and then the beginnings of bodies, so that each conjunction has two parts.
class SupportPropagation {
 public:
  SupportPropagation(const GroundProgram& program, Turn& turn)
      : program_(program), turn_(turn), nodes_(program.atom_count()) {
    for (Id atom = 1; atom < program.atom_count(); ++atom) {
      for (const auto body : program.bodies(atom)) add_rule(atom, body);
    }
    offer(0, {});
  }

  GroundProgram run() {
    // A union is no smaller than its parts, so no later support is a subset of an earlier one.
    while (!queue_.empty()) {
      const auto [size, node, set] = take(queue_);
      if (is_subsumed(node, set)) continue;
      nodes_[node].supports.push_back(set);
      for (const auto [other, result] : nodes_[node].uses) {
        for (const Id theirs : nodes_[other].supports) offer_union(result, set, theirs);
      }
    }
    GroundProgram flat = program_.without_rules();
    for (Id atom = 1; atom < program_.atom_count(); ++atom) {
      for (const Id set : nodes_[atom].supports) flat.add_rule(atom, sets_[set]);
    }
    return flat;
  }

 private:
  /// With a support of `other`, one of this node makes one of `result`.
  struct Use {
    Id other;
    Id result;
  };
  struct Node {
    std::vector<Id> supports;
    std::vector<Use> uses;
  };

  Id add_node() {
    nodes_.emplace_back();
    return size_of(nodes_) - 1;
  }

  void add_rule(Id head, std::span<const Literal> body) {
    std::vector<Literal> given;
    std::vector<Id> derived;
    for (const Literal literal : body) {
      const Atom& atom = program_.atom(literal.atom());
      if (literal.negated() || atom.is_outcome() || atom.is_open()) {
        given.push_back(program_.as_outcome(literal));
      } else {
        derived.push_back(literal.atom());
      }
    }
    turn_.spend(20 * (body.size() + 1));
    sort_unique(given);
    Id beginning = derived.empty() ? head : add_node();
    offer(beginning, given);
    for (std::size_t i = 0; i < derived.size(); ++i) {
      const Id result = i + 1 == derived.size() ? head : add_node();
      nodes_[beginning].uses.push_back({derived[i], result});
      nodes_[derived[i]].uses.push_back({beginning, result});
      beginning = result;
    }
  }

  void offer_union(Id node, Id first, Id second) {
    scratch_.clear();
    std::ranges::set_union(sets_[first], sets_[second], std::back_inserter(scratch_));
    offer(node, scratch_);
  }

  /// The literals are sorted.
  void offer(Id node, std::span<const Literal> literals) {
    turn_.spend(10 + literals.size());
    const auto clash = [&](Literal a, Literal b) {
      return program_.atom(a.atom()).is_outcome() && program_.excludes(a, b);
    };
    if (std::ranges::adjacent_find(literals, clash) != literals.end()) return;
    const Id set = sets_.insert(literals).first;
    if (offered_.insert(pair_key(node, set)).second) queue_.emplace(size_of(literals), node, set);
  }

  bool is_subsumed(Id node, Id set) {
    turn_.spend(10 + nodes_[node].supports.size() * (1 + sets_[set].size() / 8));
    return std::ranges::any_of(nodes_[node].supports,
                               [&](Id known) { return std::ranges::includes(sets_[set], sets_[known]); });
  }

  const GroundProgram& program_;
  Turn& turn_;
  std::vector<Node> nodes_;
  SequenceNumbering<Literal> sets_;
  KeyNumbering offered_;
  LeastFirst<std::tuple<Id, Id, Id>> queue_;  ///< The size of a set, a node, and the set.
  std::vector<Literal> scratch_;
};

}  // namespace

std::optional<GroundProgram> with_minimal_supports(const GroundProgram& program, double allowance, Budget& budget) {
  Turn turn(budget, allowance);
  try {
    turn.require(20 * static_cast<double>(program.size()));
    return SupportPropagation(program, turn).run();
  } catch (const Turn::Over&) {
    return std::nullopt;
  }
}

}  // namespace haply
