#pragma once

#include <functional>
#include <optional>

#include "base/id_table.hpp"
#include "heuristic.hpp"
#include "proofs/found_proofs.hpp"

namespace haply {

/// Finds the minimal proofs of a literal, the likeliest first: an A* search (Hart, Nilsson and Raphael) over partial
/// derivations. For `0.9::a. 0.5::b. q :- a, b. q :- b. q :- a.` it gives {a}, then {b}, then nothing.
///
/// A node's key never exceeds the cost of a proof below it, and a proof costs more than any that it extends. So a
/// finished derivation at the head of the queue is the next proof, unless it extends one that was found.
/// A negation is proved by refuting a literal of each rule, and a loop of refutations counts as one.
///
/// Few proofs may have countless derivations. So the search takes turns with `with_minimal_supports`, and if that
/// finishes, starts again on its result (the shortcut "minimal-supports").
class ProofSearch {
 public:
  /// What the proofs that extend some literals cost at least, beyond their probability. It may only ever grow.
  using Penalty = std::function<Cost(const PartialWorld&)>;

  /// No proof that needs an open atom costs less than `reach`.
  ProofSearch(const GroundProgram& program, Literal goal, Cost reach, Budget& budget);

  /// Orders the proofs by cost and penalty together. Call it anew whenever the penalty has changed.
  void penalize(Penalty penalty);
  /// Nothing if no other costs less than `limit`, or if the next might lie beyond the grounding.
  std::optional<GroundProof> next(Cost limit = kImpossible, double allowance = HUGE_VAL);
  /// What the last proof cost.
  [[nodiscard]] Cost last_cost() const { return last_cost_; }
  /// Whether it stopped because more must be grounded.
  [[nodiscard]] bool is_at_cutoff() const { return is_at_cutoff_; }

 private:
  enum class Status : std::uint8_t { Unmet, InProgress, Proved };
  /// A cell of a shared list of what remains to be done.
  struct Goal {
    enum class Kind : std::uint8_t { Prove, Finish, Refute };

    Kind kind;
    bool is_estimated;
    Literal literal;
    Id rule;  ///< Of a refutation: this rule of the atom, then the later ones.
    Id next;
    std::uint64_t hash;
  };
  struct Change {
    Literal literal;
    Status before;
    Status after;
  };
  /// A derivation that has come to alternatives, which its first goal has, or to its end.
  struct Node {
    Id parent = kNone;
    Id depth = 0;
    Id goals = kNone;
    Id penalty_round = 0;
    Cost estimate = 0;  ///< For its literals, and at least for its goals.
    Cost spent = 0;
    Cost floor = 0;
    Cost penalty = 0;
    bool is_open = false;
  };
  struct Entry {
    Cost key;
    Id node;
    Id option;

    /// Among equals the newest goes first, which finishes derivations.
    bool operator>(const Entry& other) const { return key != other.key ? key > other.key : node < other.node; }
  };

  void start(const GroundProgram& rules);
  void try_minimal_supports();
  Id push_goal(Goal::Kind kind, Literal literal, bool is_estimated, Id rule = 0);
  void apply(Change change, bool is_undone = false);
  void change(Literal literal, Status status);
  void move_to(Id node);
  [[nodiscard]] bool is_outcome(Literal literal) const { return program_.atom(literal.atom()).is_outcome(); }
  [[nodiscard]] bool is_established(Literal literal) const;
  [[nodiscard]] Id option_count(const Goal& goal) const;
  [[nodiscard]] Cost key_of(const Node& node, Id option) const;

  bool hold(Literal literal, bool is_estimated);
  bool begin(Literal literal, bool is_estimated);
  bool take_option(Goal goal, Id option);
  bool advance();
  void extend(Id parent, Id option);
  Cost detour(Id atom);
  [[nodiscard]] const PartialWorld& world() const { return found_.world(); }

  const GroundProgram& program_;
  Budget& budget_;
  Literal goal_;
  std::optional<GroundProgram> flat_;
  std::optional<Heuristic> heuristic_;
  std::uint64_t work_ = 0;
  std::uint64_t next_turn_of_supports_;
  Cost reach_;
  bool is_monotone_;

  std::vector<Goal> goals_;
  std::vector<Node> nodes_;
  Lists<Change> changes_;  ///< By node: from its parent to it.
  LeastFirst<Entry> queue_;
  KeyNumbering seen_;

  Id current_ = kNone;
  Node fresh_;  ///< In the making.
  std::vector<Change> fresh_changes_;
  FoundProofs found_;
  std::vector<Status> statuses_;  ///< By the codes of literals.
  std::vector<Id> detour_marks_;
  Id detour_count_ = 0;

  Penalty penalty_;
  Id penalty_round_ = 0;
  Cost last_cost_ = 0;
  bool is_at_cutoff_ = false;
};

}  // namespace haply
