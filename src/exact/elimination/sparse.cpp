#include <fmt/core.h>

#include "exact/decomposition/planner.hpp"
#include "exact/strategies.hpp"
#include "sparse_tables.hpp"

namespace haply {
namespace {

enum class RelationKind { None, Partition, Reachability, HornClauses };

struct RelationTraits {
  const char* name;
  double states_per_atom;  ///< Measured on grids and on random graphs; only the choice of an order depends on it.
  double work_per_pair;
};
constexpr std::array<RelationTraits, 4> kTraits{
    {{"values", 1, 2}, {"partitions", 3, 2}, {"reachability", 6, 5}, {"Horn clauses", 6, 8}}};

RelationKind simplest_relation(const FactorGraph& graph) {
  RelationKind kind = RelationKind::None;
  for (const FactorGraph::Rule& rule : graph.rules) {
    const bool is_one_way = rule.head != kNone && rule.tails[0] != kNone && !rule.is_symmetric;
    kind = std::max(kind, rule.tails[1] != kNone ? RelationKind::HornClauses
                          : is_one_way           ? RelationKind::Reachability
                                                 : RelationKind::Partition);
  }
  return kind;
}

class Sparse : public Attempt {
 public:
  Sparse(const FactorGraph& graph, Wanted wanted) : graph_(graph), wanted_(wanted) {}

  Marginals run(Turn& turn) override {
    const bool is_first_turn = !planner_;
    if (is_first_turn) start_planning(turn.budget());
    planner_->improve((planner_->work() + work_ + turn.left()) / 3);
    // Now that there is an estimate, a rival may deserve the turn.
    if (is_first_turn) turn.require(planner_->cost());
    if (planner_->best() != schedule_ && (!tables_ || planner_->cost() < schedule_->cost / 2))
      start_tables(turn.budget());
    if (!tables_ && turn.left() > 0x1p40) throw Unsuitable();
    if (!tables_) throw Turn::Over();
    const std::uint64_t before = turn.budget().work();
    try {
      return tables_->run(turn);
    } catch (const Turn::Over&) {
      work_ += static_cast<double>(turn.budget().work() - before);
      throw;
    }
  }

  [[nodiscard]] double estimate() const override { return planner_ ? std::max(planner_->cost(), 2 * work_) : HUGE_VAL; }
  [[nodiscard]] std::string describe() const override {
    return fmt::format("sparse tables of {} with up to {} variables and {} rows", traits().name,
                       schedule_ ? schedule_->width : 0, tables_ ? tables_->most_rows : 0);
  }
  [[nodiscard]] Term bottleneck() const override {
    return schedule_ && schedule_->bottleneck != kNone ? graph_.variables[schedule_->bottleneck].name : Term();
  }

 private:
  [[nodiscard]] const RelationTraits& traits() const { return kTraits[static_cast<std::size_t>(kind_)]; }

  void start_planning(Budget& budget) {
    kind_ = simplest_relation(graph_);
    CostModel model{.work_per_pair = traits().work_per_pair, .work_per_row = 1};
    for (const FactorGraph::Variable& variable : graph_.variables) {
      const bool is_guessed = !variable.is_recursive || variable.is_read || kind_ == RelationKind::HornClauses;
      const Id values = value_counts_.emplace_back(is_guessed ? variable.size : 1);
      model.matched.push_back(values);
      model.states.push_back(variable.is_recursive ? traits().states_per_atom + values - 1 : std::max(values, Id{1}));
    }
    for (Id factor = 0; factor < graph_.factor_count(); ++factor) {
      double rows = 1;
      for (const Id variable : model.scopes[model.scopes.add(graph_.scope_of(factor))]) rows *= value_counts_[variable];
      model.rows.push_back(factor < graph_.tables.size() ? static_cast<double>(graph_.tables[factor].rows.size())
                                                         : rows);
    }
    planner_.emplace(std::move(model), budget);
  }

  template <typename Relation, std::size_t kWords>
  void start_if_fits(const RowLayout& layout, Relation relation = {}) {
    if (tables_ || layout.word_count > kWords || layout.slot_count > Relation::kSlots) return;
    tables_ = std::make_unique<SparseTables<Relation, kWords>>(graph_, schedule_, layout, wanted_,
                                                               traits().work_per_pair, std::move(relation));
  }

  void start_tables(Budget& budget) {
    tables_.reset();
    schedule_ = planner_->best();
    const RowLayout layout = lay_out_rows(graph_, *schedule_, value_counts_);
    if (kind_ == RelationKind::None) start_if_fits<NoRelation, 1>(layout);
    if (kind_ == RelationKind::None) start_if_fits<NoRelation, 4>(layout);
    if (kind_ == RelationKind::Partition) start_if_fits<Partition, 1>(layout);
    if (kind_ <= RelationKind::Reachability) start_if_fits<Reachability, 1>(layout);
    if (kind_ == RelationKind::HornClauses) start_if_fits<HornClauses, 1>(layout, HornClauses(budget));
  }

  const FactorGraph& graph_;
  Wanted wanted_;
  RelationKind kind_ = RelationKind::None;
  std::vector<Id> value_counts_;
  std::optional<Planner> planner_;
  std::shared_ptr<const Schedule> schedule_;
  std::unique_ptr<SparseRun> tables_;
  double work_ = 0;
};

}  // namespace

std::unique_ptr<Attempt> attempt_sparse(const FactorGraph& graph, Wanted wanted) {
  return std::make_unique<Sparse>(graph, wanted);
}

}  // namespace haply
