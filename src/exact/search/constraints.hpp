#pragma once

#include <bit>
#include <vector>

#include "exact/factors/factor_graph.hpp"

namespace haply {

/// The tables of a factor graph under a partial assignment that can be taken back.
///
/// Propagation drops the values that some table no longer has a row for (generalised arc consistency, which is unit
/// propagation for many-valued variables). A table that has become a constant is switched off, and hands over its
/// weight. So is one that defines a barren variable, which no other table reads or has narrowed: it sums to one.
///
/// Invariant: the weight of all assignments within the domains is that of the active tables, times the weights that
/// were handed over.
class Constraints {
 public:
  /// A bit for each value that is left.
  using Domain = std::uint64_t;
  static constexpr Id kMostValues = 64;

  static bool has_several(Domain domain) { return (domain & (domain - 1)) != 0; }
  /// As std::popcount, which is a call into a library unless the build demands the instruction.
  static Id size_of_domain(Domain domain) {
    domain -= domain >> 1 & 0x5555555555555555;
    domain = (domain & 0x3333333333333333) + (domain >> 2 & 0x3333333333333333);
    return static_cast<Id>(((domain + (domain >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
  }

  /// A state to go back to.
  struct Mark {
    std::size_t narrowed;
    std::size_t switched_off;
  };

  /// The graph's variable v is called `numbers[v]` here. It must have no rules.
  Constraints(const FactorGraph& graph, std::span<const Id> numbers, Budget& budget);

  // Both add the weights that are handed over to `factors`, and return false if no assignment is left.
  bool start(std::vector<Id>& factors);
  bool assign(Id variable, Id value, std::vector<Id>& factors);
  [[nodiscard]] Mark mark() const { return {narrowed_.size(), switched_off_.size()}; }
  void go_back(Mark mark);

  [[nodiscard]] Domain domain(Id variable) const { return variables_[variable].domain; }
  [[nodiscard]] bool is_open(Id variable) const { return has_several(domain(variable)); }
  [[nodiscard]] bool is_narrowed(Id variable) const { return domain(variable) != variables_[variable].whole; }
  /// How many active tables have it.
  [[nodiscard]] Id degree(Id variable) const { return variables_[variable].degree; }
  [[nodiscard]] std::span<const Id> tables_of(Id variable) const { return tables_of_[variable]; }
  [[nodiscard]] std::span<const Id> scope(Id table) const { return scopes_[table]; }
  [[nodiscard]] bool is_active(Id table) const { return is_active_[table] != 0; }
  /// Whether it is active and has an assigned variable.
  [[nodiscard]] bool is_touched(Id table) const { return is_active(table) && assigned_counts_[table] != 0; }
  [[nodiscard]] Id table_count() const { return scopes_.size(); }
  /// The rows and tables that were looked at since the last call.
  std::uint64_t take_steps() { return std::exchange(steps_, 0); }
  [[nodiscard]] bool has_met_barren() const { return has_met_barren_; }

 private:
  struct Variable {
    Domain domain = 1;
    Domain whole = 1;
    Id degree = 0;
    Id definition = kNone;
    bool is_constrained = false;  ///< Whether anything but its definition has narrowed it.
  };
  struct Table {
    std::size_t first_cell;
    Id first_row;
    Id row_count;
    Id first_list;  ///< In `rows_with_`, where it has kMostValues lists for each place; kNone if it is small.
    /// The most combinations that it forbids to any one value. While a variable has more values, it prunes nothing.
    Id slack;
    /// In `partners_`, if it has two variables and one weight: for each value of either, those of the other.
    Id first_partner = kNone;
  };
  struct Narrowing {
    Domain domain;
    Id variable;
    bool was_constrained;
  };
  /// What the live rows of a table have in common.
  struct Survey {
    std::uint64_t count = 0;
    Id weight = kNone;
    bool has_one_weight = true;
  };

  void add_table(const FactorGraph& graph, const FactorGraph::Table& table, std::span<const Id> numbers);
  void narrow(Id variable, Domain domain, Id cause);
  bool propagate(std::vector<Id>& factors);
  bool revise(Id table, std::vector<Id>& factors);
  Survey survey(Id table);
  Survey survey_pairs(const Table& table);
  void switch_off(Id table);
  void drop_barren();

  std::vector<Variable> variables_;
  std::vector<Table> tables_;
  Lists<Id> scopes_;
  Lists<Id> tables_of_;
  std::vector<std::uint8_t> cells_;  ///< The values of each row.
  std::vector<Id> weights_;          ///< By row.
  Lists<Id> rows_with_;
  std::vector<Domain> partners_;
  std::vector<std::uint8_t> is_active_;
  std::vector<std::uint8_t> is_queued_;
  std::vector<Id> assigned_counts_;  ///< By table.
  std::vector<Id> queue_;
  std::vector<Id> lonely_;  ///< Variables that have just been left with one table.
  std::vector<Narrowing> narrowed_;
  std::vector<Id> switched_off_;
  std::vector<Domain> domains_;  ///< Of the table that is being revised, and what its rows support of them.
  std::vector<Domain> supported_;
  std::uint64_t steps_ = 0;
  bool has_met_barren_ = false;
};

}  // namespace haply
