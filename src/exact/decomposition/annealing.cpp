#include "annealing.hpp"

#include <array>
#include <cmath>

namespace haply {
namespace {

/// Invariant: the scope of a node is the variables that it shares with the tables outside it.
class JoinTree {
 public:
  JoinTree(const CostModel& model, const Schedule& schedule) : model_(model), marks_(model.states.size()) {
    std::vector<Id> holders(model.states.size());
    for (const Id variable : model.scopes.items()) ++holders[variable];
    for (Id variable = 0; variable < model.states.size(); ++variable)
      matches_.push_back(model.rows.empty() ? 1 : model.states[variable] / model.matched[variable]);
    std::vector<Id> node_of_table;
    for (Id table = 0; table < schedule.scopes.size(); ++table) {
      Node node;
      if (table >= model.scopes.size()) {
        const auto [left, right] = schedule.steps[table - model.scopes.size()];
        if (right == kNone) {
          node_of_table.push_back(node_of_table[left]);
          continue;
        }
        node.children = {node_of_table[left], node_of_table[right]};
      }
      for (const Id variable : schedule.scopes[table]) {
        if (holders[variable] > 1) node.scope.push_back(variable);
      }
      node.size = states_of(node.scope);
      node_of_table.push_back(size_of(nodes_));
      nodes_.push_back(std::move(node));
    }
    for (Id id = model.scopes.size(); id < nodes_.size(); ++id) {
      std::vector<Id> joint;
      for (const Id child : nodes_[id].children)
        joint.insert(joint.end(), nodes_[child].scope.begin(), nodes_[child].scope.end());
      std::ranges::sort(joint);
      nodes_[id].pairs = 1;
      for (std::size_t i = 0; i < joint.size(); ++i)
        nodes_[id].pairs *= i > 0 && joint[i] == joint[i - 1] ? matches_[joint[i]] : model.states[joint[i]];
    }
  }

  /// Tries a move at each join. One that multiplies the cost of its two joins by r is taken with chance r^-coldness.
  void sweep(double coldness, Random& random, Budget& budget) {
    std::array<double, 64> ratios{};
    for (double& ratio : ratios) ratio = std::pow(1 - random.uniform(), -1 / coldness);
    for (Id id = size_of(nodes_); id-- > model_.scopes.size();) {
      const std::uint64_t bits = random();
      Id side = bits & 1;
      if (is_leaf(nodes_[id].children[side])) side = 1 - side;
      if (!is_leaf(nodes_[id].children[side])) try_move(nodes_[id], side, bits >> 1 & 1, ratios[bits >> 2 & 63]);
    }
    budget.spend(100 + static_cast<std::uint64_t>(kWorkPerMove * model_.scopes.size()));
  }

  /// From the leaves up, as tables of a schedule. A factor first forgets the variables that it alone has.
  [[nodiscard]] std::vector<Schedule::Step> steps() const {
    std::vector<Schedule::Step> steps;
    std::vector<Id> tables(nodes_.size(), kNone);
    for (std::vector<Id> pending{size_of(nodes_) - 1}; !pending.empty();) {
      const Id id = pending.back();
      const auto [left, right] = nodes_[id].children;
      if (!is_leaf(id) && tables[left] == kNone) {
        pending.insert(pending.end(), {left, right});
        // The larger goes last, so that it is not kept while the other is made.
        if (nodes_[left].size < nodes_[right].size) std::swap(pending.back(), pending.end()[-2]);
        continue;
      }
      pending.pop_back();
      tables[id] = id;
      if (is_leaf(id) && nodes_[id].scope.size() == model_.scopes[id].size()) continue;
      steps.push_back(is_leaf(id) ? Schedule::Step{id, kNone} : Schedule::Step{tables[left], tables[right]});
      tables[id] = model_.scopes.size() + size_of(steps) - 1;
    }
    return steps;
  }

 private:
  struct Node {
    std::array<Id, 2> children{kNone, kNone};
    std::vector<Id> scope;
    double size = 1;
    double pairs = 0;
  };

  [[nodiscard]] bool is_leaf(Id id) const { return id < model_.scopes.size(); }
  [[nodiscard]] double states_of(std::span<const Id> scope) const {
    double states = 1;
    for (const Id variable : scope) states *= model_.states[variable];
    return states;
  }

  /// Swaps one child of the inner join with the outer join's other operand.
  void try_move(Node& outer, Id side, Id leaving_side, double most_ratio) {
    Node& inner = nodes_[outer.children[side]];
    const Node& arriving = nodes_[outer.children[1 - side]];
    const Node& leaving = nodes_[inner.children[leaving_side]];
    const Node& staying = nodes_[inner.children[1 - leaving_side]];
    const std::uint64_t needed = round_ += 4;
    const std::uint64_t in_leaving = needed + 1;
    const std::uint64_t seen = needed + 2;
    for (const Id variable : outer.scope) marks_[variable] = needed;
    for (const Id variable : leaving.scope) marks_[variable] = in_leaving;
    double inner_pairs = 1;
    double inner_size = 1;
    double outer_pairs = leaving.size;
    scope_.clear();
    for (const Node* operand : {&staying, &arriving}) {
      for (const Id variable : operand->scope) {
        const std::uint64_t mark = std::exchange(marks_[variable], seen);
        if (mark == seen) {
          inner_pairs *= matches_[variable];
          continue;
        }
        const double states = model_.states[variable];
        inner_pairs *= states;
        if (mark < needed) continue;
        scope_.push_back(variable);
        inner_size *= states;
        outer_pairs *= mark == needed ? states : matches_[variable];
      }
    }
    const auto cost = [&](double pairs, double size) {
      return pairs * model_.work_per_pair + size * model_.work_per_row;
    };
    if (!(cost(inner_pairs + outer_pairs, inner_size) <= most_ratio * cost(inner.pairs + outer.pairs, inner.size)))
      return;
    std::swap(inner.children[leaving_side], outer.children[1 - side]);
    inner.scope.swap(scope_);
    inner.size = inner_size;
    inner.pairs = inner_pairs;
    outer.pairs = outer_pairs;
  }

  const CostModel& model_;
  std::vector<Node> nodes_;      ///< The factors, then the joins. The last is the root.
  std::vector<double> matches_;  ///< By variable: how many of its states in one table go with each in another.
  std::vector<std::uint64_t> marks_;
  std::uint64_t round_ = 0;
  std::vector<Id> scope_;
};

}  // namespace

Schedule anneal(const CostModel& model, const Schedule& start, Id sweep_count, Random& random, Budget& budget) {
  constexpr double kWarmest = 2;
  constexpr double kColdest = 15;
  JoinTree tree(model, start);
  for (Id sweep = 0; sweep < sweep_count; ++sweep)
    tree.sweep(kWarmest + (kColdest - kWarmest) * sweep / sweep_count, random, budget);
  return schedule_of_steps(model, tree.steps(), budget);
}

}  // namespace haply
