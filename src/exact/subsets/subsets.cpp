// The shortcut "subsets": puts one table, the joint distribution of the recursive atoms, in the place of the rules.
//
// Condition: no rule has two recursive atoms in its body, and no side reads a recursive atom directly. The variables
// that a rule shares with anything else are the cutset. Given their values, the rules fire independently of each other,
// which is all that derived_sets needs; the table has a slice for each setting of the cutset (cutset conditioning).
#include <fmt/core.h>

#include "derived_sets.hpp"
#include "exact/strategies.hpp"

namespace haply {
namespace {

constexpr Id kMostAtoms = 26;
constexpr double kMostJointRows = 1 << 26;

class Subsets : public Attempt {
 public:
  explicit Subsets(const FactorGraph& graph) : graph_(graph) {
    for (Id variable = 0; variable < graph.variables.size(); ++variable) {
      if (graph.variables[variable].is_recursive) atoms_.push_back(variable);
    }
    is_suitable_ = atoms_.size() <= kMostAtoms && find_cutset();
  }

  Marginals run(Turn& turn) override {
    if (!is_suitable_) throw Unsuitable();
    turn.require(estimate());
    Budget& budget = turn.budget();
    budget.reserve(std::ldexp(64, static_cast<int>(atoms_.size())) + 80 * joint_rows());
    const FactorGraph plain = without_rules(budget);
    // What is left may be too wide as well; then the rivals are the better hope.
    Turn rest(budget, 8 * estimate() + 1e8);
    try {
      return attempt_junction_tree(plain, Wanted::Numbers)->run(rest);
    } catch (const Turn::Over&) {
      throw Unsuitable();
    }
  }

  [[nodiscard]] double estimate() const override {
    if (!is_suitable_) return HUGE_VAL;
    const double each = 0.06 * std::pow(3, atoms_.size()) + 20 * std::pow(2, atoms_.size());
    return graph_.setting_count(cutset_) * (each + 10.0 * size_of(graph_.rules));
  }
  [[nodiscard]] bool waits() const override { return true; }
  [[nodiscard]] std::string describe() const override {
    return fmt::format("the subsets of {} recursive atoms", atoms_.size()) +
           (cutset_.empty() ? "" : fmt::format(", given {} variables", cutset_.size()));
  }
  [[nodiscard]] Term bottleneck() const override { return atoms_.empty() ? Term() : graph_.variables[atoms_[0]].name; }

 private:
  /// What decides whether one rule fires.
  struct Trigger {
    Id table = kNone;        ///< The only one that has its side, if there is such.
    std::vector<Id> shared;  ///< The variables of the cutset that it depends on.
    /// For each of their settings, the weight of not firing and of firing.
    std::vector<std::array<Real, 2>> weights;
  };

  [[nodiscard]] double joint_rows() const {
    const auto is_read = [&](Id atom) { return graph_.variables[atom].is_read; };
    return std::ldexp(graph_.setting_count(cutset_), static_cast<int>(std::ranges::count_if(atoms_, is_read)));
  }

  /// For each variable that two factors have, the tables among them; but none that holds probes, which must stay.
  [[nodiscard]] Lists<Id> tables_of_private_variables() const {
    std::vector<Id> uses(graph_.variables.size());
    for (Id factor = 0; factor < graph_.factor_count(); ++factor) {
      for (const Id variable : graph_.scope_of(factor)) ++uses[variable];
    }
    std::vector<std::pair<Id, Id>> keyed;
    for (Id table = 0; table < graph_.tables.size(); ++table) {
      for (const Id variable : graph_.tables[table].scope) {
        if (uses[variable] == 2 && !graph_.tables[table].has_probes && !graph_.variables[variable].is_recursive)
          keyed.emplace_back(variable, table);
      }
    }
    return Lists<Id>::group(size_of(uses), keyed);
  }

  bool find_cutset() {
    const Lists<Id> tables_of = tables_of_private_variables();
    is_absorbed_.resize(graph_.tables.size());
    priors_.assign(graph_.variables.size(), kNone);
    for (const FactorGraph::Rule& rule : graph_.rules) {
      if (rule.tails[1] != kNone) return false;
      Trigger& trigger = triggers_.emplace_back();
      const Id side = rule.side.variable;
      if (side == kNone) continue;
      if (tables_of[side].empty() || is_absorbed_[tables_of[side][0]]) {
        trigger.shared = {side};
      } else {
        absorb(tables_of[side][0], side, tables_of, trigger);
      }
      cutset_.insert(cutset_.end(), trigger.shared.begin(), trigger.shared.end());
    }
    sort_unique(cutset_);
    return std::ranges::none_of(cutset_, [&](Id variable) { return graph_.variables[variable].is_recursive; }) &&
           joint_rows() <= kMostJointRows;
  }

  /// Makes a table part of a trigger, with the priors of the variables that nothing else has.
  void absorb(Id table, Id side, const Lists<Id>& tables_of, Trigger& trigger) {
    trigger.table = table;
    is_absorbed_[table] = true;
    for (const Id variable : graph_.tables[table].scope) {
      for (const Id other : tables_of[variable]) {
        if (other == table || graph_.tables[other].scope.size() > 1) continue;
        priors_[variable] = other;
        is_absorbed_[other] = true;
      }
      if (variable != side && priors_[variable] == kNone) trigger.shared.push_back(variable);
    }
  }

  void weigh(const FactorGraph::Rule& rule, const std::vector<Real>& scalars, Trigger& trigger) const {
    const std::vector<bool> fires = graph_.truth_table(rule.side);
    trigger.weights.assign(static_cast<std::size_t>(graph_.setting_count(trigger.shared)), {});
    if (trigger.table == kNone) {
      for (Id value = 0; value < fires.size(); ++value) trigger.weights[value][fires[value] ? 1 : 0] = 1;
      return;
    }
    const FactorGraph::Table& table = graph_.tables[trigger.table];
    for (const FactorGraph::Row& row : table.rows) {
      Real weight = scalars[row.weight];
      std::size_t setting = 0;
      std::size_t stride = 1;
      bool does_fire = false;
      graph_.decode(table, row.index, [&](Id variable, Id value) {
        if (variable == rule.side.variable) {
          does_fire = fires[value];
        } else if (priors_[variable] != kNone) {
          weight *= graph_.tables[priors_[variable]].weight_at(value, scalars);
        } else {
          setting += value * std::exchange(stride, stride * graph_.variables[variable].size);
        }
      });
      trigger.weights[setting][does_fire ? 1 : 0] += weight;
    }
  }

  /// The arcs under some values of the cutset. Returns the weight that their triggers have in all.
  Real list_arcs(const std::vector<Id>& values, std::vector<RandomArc>& arcs) const {
    Real scale = 1;
    arcs.clear();
    for (Id id = 0; id < triggers_.size(); ++id) {
      std::size_t setting = 0;
      std::size_t stride = 1;
      for (const Id variable : triggers_[id].shared)
        setting += values[variable] * std::exchange(stride, stride * graph_.variables[variable].size);
      const auto [miss, hit] = triggers_[id].weights[setting];
      const Real total = miss + hit;
      if (total.is_zero()) return 0;
      scale *= total;
      const FactorGraph::Rule& rule = graph_.rules[id];
      const RandomArc arc{index_of(atoms_, rule.tails[0]), index_of(atoms_, rule.head), hit / total, miss / total};
      arcs.push_back(arc);
      // Only the atom that is derived first can use an edge, so it is as good as two independent arcs.
      if (rule.is_symmetric) arcs.push_back({arc.to, arc.from, arc.hit, arc.miss});
    }
    return scale;
  }

  /// Keeps the sets that have the required atoms, and sums over the atoms that nothing reads.
  [[nodiscard]] std::vector<Real> by_read_atoms(const std::vector<Real>& exactly) const {
    Id required = 0;
    std::vector<Id> read;
    for (Id i = 0; i < atoms_.size(); ++i) {
      if (graph_.variables[atoms_[i]].is_required) required |= Id{1} << i;
      if (graph_.variables[atoms_[i]].is_read) read.push_back(i);
    }
    std::vector<Real> sums(std::size_t{1} << read.size());
    for (Id set = required; set < exactly.size(); set = (set + 1) | required) {
      Id index = 0;
      for (Id i = 0; i < read.size(); ++i) index |= (set >> read[i] & 1) << i;
      sums[index] += exactly[set];
    }
    return sums;
  }

  FactorGraph without_rules(Budget& budget) {
    const std::vector<Real> scalars = scalar_values(graph_.circuit);
    for (Id id = 0; id < triggers_.size(); ++id) weigh(graph_.rules[id], scalars, triggers_[id]);
    FactorGraph plain{.variables = graph_.variables, .circuit = graph_.circuit};
    for (Id table = 0; table < graph_.tables.size(); ++table) {
      if (!is_absorbed_[table]) plain.tables.push_back(graph_.tables[table]);
    }
    const FactorGraph::Table cutset{cutset_};
    FactorGraph::Table& joint = plain.tables.emplace_back(cutset);
    std::ranges::copy_if(atoms_, std::back_inserter(joint.scope), [&](Id id) { return graph_.variables[id].is_read; });
    const auto settings = static_cast<std::uint64_t>(graph_.setting_count(cutset_));
    std::vector<Id> values(graph_.variables.size());
    std::vector<RandomArc> arcs;
    for (std::uint64_t setting = 0; setting < settings; ++setting) {
      graph_.decode(cutset, setting, [&](Id variable, Id value) { values[variable] = value; });
      const Real scale = list_arcs(values, arcs);
      budget.spend(10 * triggers_.size());
      if (scale.is_zero()) continue;
      const std::vector<Real> sums = by_read_atoms(derived_sets(size_of(atoms_), arcs, budget));
      for (std::uint64_t index = 0; index < sums.size(); ++index) {
        if (!sums[index].is_zero())
          joint.rows.push_back({setting + settings * index, plain.circuit.add_constant(scale * sums[index])});
      }
    }
    return plain;
  }

  const FactorGraph& graph_;
  std::vector<Id> atoms_;
  bool is_suitable_ = false;
  std::vector<Trigger> triggers_;  ///< By rule.
  std::vector<Id> cutset_;
  std::vector<bool> is_absorbed_;  ///< By table.
  std::vector<Id> priors_;         ///< By variable: its own table, if a trigger sums it out.
};

}  // namespace

std::unique_ptr<Attempt> attempt_subsets(const FactorGraph& graph) { return std::make_unique<Subsets>(graph); }

}  // namespace haply
