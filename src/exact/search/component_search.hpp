#pragma once

#include "base/id_table.hpp"
#include "constraints.hpp"

namespace haply {

/// Compiles a factor graph without rules from the top down, as model counters such as sharpSAT and d4 do: it branches
/// on a variable, propagates, splits what is left into components that share no open variable, and caches each. The
/// trace is a circuit (a decision-DNNF): a sum for each branching, a product for each split.
///
/// Where no two of n may pick the same, the tables span n^n settings. But once some have picked, what is left is only
/// who is open and which values they have left, so the search meets 2^n components.
///
/// Invariant: a key fixes the weight of its component. It lists the open variables with their domains, and the active
/// tables that also have assigned variables, with those values. Any other table among these variables is active in
/// every component with that key, or is the constant one.
class ComponentSearch {
 public:
  /// `order` has every variable. Those at its start are branched on first.
  ComponentSearch(const FactorGraph& graph, std::span<const Id> order, bool prefers_degree, Budget& budget);

  /// It resumes where the last turn ended.
  Circuit run(Turn& turn);
  /// How much of the tree lies behind it, if all branches of a node were alike.
  [[nodiscard]] double share_done() const;
  [[nodiscard]] Id component_count() const { return keys_.size(); }

 private:
  /// Of `variables_`, where each component's are in order.
  struct Range {
    Id begin;
    Id end;
  };
  /// A component that is being weighed. What it puts on the stacks below begins at the places that it notes.
  struct Frame {
    Range range;
    Id key;
    Id variable;
    Constraints::Domain values_left;
    Constraints::Mark mark;
    std::size_t first_variable;
    std::size_t first_component;
    std::size_t first_factor;
    std::size_t first_term;
    Id branch_count = 1;
    bool is_possible = false;  ///< Whether a branch is under way, and has met no zero.
  };

  void open(Range range, Id key);
  [[nodiscard]] Id variable_to_branch_on(Range range) const;
  void enter_branch(Frame& frame);
  void leave_branch(Frame& frame);
  Id sum_of_branches(const Frame& frame);
  void split(Range range);
  Id gather_component(Id start, Id label);
  void visit_component(Budget& budget);
  void write_key(Range range);
  void put(std::uint64_t number);
  void add_factor(Id scalar);
  void next_round();

  Constraints constraints_;
  Circuit circuit_;
  bool prefers_degree_;
  Id root_ = kNone;

  std::vector<Frame> frames_;
  std::vector<Id> variables_;
  std::vector<Range> components_;  ///< Those that the branches under way have yet to weigh.
  std::vector<Id> factors_;
  std::vector<std::pair<Id, Id>> terms_;

  SequenceNumbering<Id> keys_;
  std::vector<Id> weights_;  ///< By key.
  std::size_t key_words_ = 0;
  std::size_t next_reserve_ = 1 << 20;
  std::vector<std::uint8_t> key_bytes_;
  std::vector<Id> key_;

  Id round_ = 0;
  std::vector<Id> variable_rounds_;  ///< When each was last reached.
  std::vector<Id> table_rounds_;
  std::vector<Id> labels_;
  std::vector<Id> reached_;
  Id unreached_ = 0;  ///< Open variables of the component that is being split.
  std::uint64_t steps_ = 0;
};

}  // namespace haply
