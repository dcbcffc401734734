#include <deque>

#include "factor_graph.hpp"

namespace haply {
namespace {

using FactorTable = FactorGraph::Table;
using Rule = FactorGraph::Rule;

class Pruner {
 public:
  Pruner(FactorGraph& graph, Budget& budget) : graph_(graph), budget_(budget) {
    for (const FactorGraph::Variable& variable : graph.variables) {
      starts_.push_back(numbers_.size());
      numbers_.resize(numbers_.size() + variable.size);
      sizes_.push_back(variable.size);
    }
    supported_in_.resize(numbers_.size());
  }

  void run() {
    if (budget_.shortcuts.allows("arc-consistency")) drop_unsupported_values();
    if (contains(sizes_, Id{0})) {
      graph_.tables = {FactorTable()};
      graph_.rules.clear();
      return;
    }
    for (Id variable = 0; variable < sizes_.size(); ++variable) {
      for (Id value = 0, count = 0; value < graph_.variables[variable].size; ++value) {
        if (number(variable, value) != kNone) number(variable, value) = count++;
      }
    }
    for (FactorTable& table : graph_.tables) renumber(table);
    std::erase_if(graph_.tables, [](const FactorTable& table) {
      return table.scope.empty() && table.rows.size() == 1 && table.rows[0].weight == Circuit::kOne;
    });
    std::erase_if(graph_.rules, [&](Rule& rule) { return !renumber(rule); });
    describe_variables();
  }

 private:
  Id& number(Id variable, Id value) { return numbers_[starts_[variable] + value]; }
  bool is_false(Id variable) { return variable != kNone && number(variable, 1) == kNone; }

  void drop_unsupported_values() {
    std::vector<std::pair<Id, Id>> uses;
    for (Id table = 0; table < graph_.tables.size(); ++table) {
      for (const Id variable : graph_.tables[table].scope) uses.emplace_back(variable, table);
    }
    const Graph tables_of = Graph::group(size_of(sizes_), uses);
    const std::vector<Id> all = identity(size_of(graph_.tables));
    std::vector<bool> is_queued(all.size(), true);
    Id visit = 0;
    for (std::deque<Id> queue(all.begin(), all.end()); !queue.empty(); queue.pop_front()) {
      FactorTable& table = graph_.tables[queue.front()];
      drop_rows(table, ++visit);
      for (const Id variable : table.scope) {
        if (!drop_values(variable, visit)) continue;
        for (const Id other : tables_of[variable]) {
          if (!is_queued[other]) queue.push_back(other);
          is_queued[other] = true;
        }
      }
      is_queued[queue.front()] = false;
    }
    if (contains(numbers_, kNone)) budget_.shortcuts.note("arc-consistency");
    for (const auto& lost : lost_rows_) {
      FactorTable* const table = lost.first;
      bool has_live_parents = true;
      graph_.decode(*table, lost.second, [&](Id variable, Id value) {
        has_live_parents &= variable == table->child || number(variable, value) != kNone;
      });
      // The table has lost some of the weight that it gave its child.
      if (has_live_parents) table->child = kNone;
    }
  }

  void drop_rows(FactorTable& table, Id visit) {
    budget_.spend(4 + table.rows.size() * table.scope.size());
    std::erase_if(table.rows, [&](const FactorGraph::Row& row) {
      bool is_dead = false;
      places_.clear();
      graph_.decode(table, row.index, [&](Id variable, Id value) {
        is_dead |= numbers_[places_.emplace_back(starts_[variable] + value)] == kNone;
      });
      if (!is_dead) std::ranges::for_each(places_, [&](std::size_t place) { supported_in_[place] = visit; });
      if (is_dead && table.child != kNone) lost_rows_.emplace_back(&table, row.index);
      return is_dead;
    });
  }

  bool drop_values(Id variable, Id visit) {
    const Id before = sizes_[variable];
    for (Id value = 0; value < graph_.variables[variable].size; ++value) {
      if (supported_in_[starts_[variable] + value] != visit && std::exchange(number(variable, value), kNone) != kNone)
        --sizes_[variable];
    }
    return sizes_[variable] < before;
  }

  void renumber(FactorTable& table) {
    if (std::ranges::any_of(table.scope,
                            [&](Id variable) { return sizes_[variable] < graph_.variables[variable].size; })) {
      for (FactorGraph::Row& row : table.rows) {
        std::uint64_t stride = 1;
        graph_.decode(table, std::exchange(row.index, 0), [&](Id variable, Id value) {
          row.index += number(variable, value) * stride;
          stride *= sizes_[variable];
        });
      }
    }
    std::erase_if(table.scope, [&](Id variable) { return sizes_[variable] == 1; });
    if (!contains(table.scope, table.child)) table.child = kNone;
  }

  /// Returns whether the rule can still fire.
  bool renumber(Rule& rule) {
    if (rule.is_symmetric && is_false(rule.tails[0])) std::swap(rule.head, rule.tails[0]);
    if (std::ranges::any_of(rule.tails, [&](Id tail) { return is_false(tail); })) return false;
    if (is_false(rule.head)) rule = {kNone, rule.tails, rule.side};
    const Id variable = rule.side.variable;
    if (variable == kNone) return true;
    std::vector<Id> values = graph_.values_of(rule.side);
    for (Id& value : values) value = number(variable, value);
    std::erase(values, kNone);
    rule.side = values.size() == sizes_[variable] ? FactorGraph::Condition() : graph_.condition(variable, values);
    return !values.empty();
  }

  void describe_variables() {
    std::vector<bool> has_rule(sizes_.size());
    for (const FactorTable& table : graph_.tables) {
      for (const Id variable : table.scope) graph_.variables[variable].is_read = true;
    }
    for (const Rule& rule : graph_.rules) {
      if (rule.side.variable != kNone) graph_.variables[rule.side.variable].is_read = true;
      if (rule.head != kNone) has_rule[rule.head] = true;
    }
    for (Id id = 0; id < sizes_.size(); ++id) {
      FactorGraph::Variable& variable = graph_.variables[id];
      variable.is_recursive = variable.is_recursive && !is_false(id);
      variable.is_required = variable.is_recursive && sizes_[id] == 1;
      variable.size = sizes_[id];
      // Only rules tie a recursive variable's value to its being derived.
      if (variable.is_recursive && !has_rule[id]) graph_.rules.push_back({id, {id, kNone}, {}, true});
    }
  }

  FactorGraph& graph_;
  Budget& budget_;
  std::vector<std::size_t> starts_;
  std::vector<Id> numbers_;  ///< The new number of each value, or kNone once it is dropped.
  std::vector<Id> supported_in_;
  std::vector<Id> sizes_;
  std::vector<std::size_t> places_;
  std::vector<std::pair<FactorTable*, std::uint64_t>> lost_rows_;  ///< Of the tables that have a child.
};

}  // namespace

void prune(FactorGraph& graph, Budget& budget) { Pruner(graph, budget).run(); }

}  // namespace haply
