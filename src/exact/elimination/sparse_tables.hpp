#pragma once

#include <deque>
#include <memory>

#include "exact/attempt.hpp"
#include "relations.hpp"
#include "row_layout.hpp"

namespace haply {

/// A run through one schedule, which can be put aside between steps.
class SparseRun {
 public:
  SparseRun() = default;
  SparseRun(const SparseRun&) = delete;
  SparseRun& operator=(const SparseRun&) = delete;
  virtual ~SparseRun() = default;

  virtual Marginals run(Turn& turn) = 0;

  std::size_t most_rows = 0;
};

/// It records a circuit if that is wanted, or if there are queries. If not, it keeps only the weights of the live
/// tables.
template <typename Relation, std::size_t kWords>
class SparseTables : public SparseRun {
 public:
  SparseTables(const FactorGraph& graph, std::shared_ptr<const Schedule> schedule, RowLayout layout, Wanted wanted,
               double work_per_pair, Relation relation = {})
      : graph_(graph),
        schedule_(std::move(schedule)),
        layout_(std::move(layout.of_variable)),
        work_per_pair_(work_per_pair),
        relation_(std::move(relation)),
        wanted_(wanted),
        records_(wanted == Wanted::Circuits || !graph.circuit.queries.empty()),
        circuit_(records_ ? graph.circuit : Circuit()),
        scalars_(records_ ? std::vector<Real>() : scalar_values(graph.circuit)) {}

  Marginals run(Turn& turn) override {
    while (results_.size() < schedule_->steps.size()) take_step(size_of(results_), turn);
    if (results_.empty()) return {};
    if (records_) return result_of(std::move(circuit_), wanted_, turn.budget());
    return {results_.back().keys.empty() ? Real() : results_.back().weights[0]};
  }

 private:
  using State = typename Relation::State;
  using Words = std::array<std::uint64_t, kWords>;
  struct Key {
    Words words{};
    [[no_unique_address]] State state;

    [[nodiscard]] std::uint64_t hash() const {
      std::uint64_t sum = 0;
      for (const std::uint64_t word : words) sum = mix(sum, word);
      return state.hash(sum);
    }
    bool operator==(const Key& other) const {
      return state == other.state && __builtin_memcmp(&words, &other.words, sizeof(words)) == 0;
    }
  };
  struct Table {
    std::vector<Key> keys;
    std::vector<Real> weights;
    std::vector<Id> scalars;  ///< Of the rows of a factor.
    Id in_circuit = Circuit::kScalars;

    [[nodiscard]] Id entry(Id row) const { return in_circuit == Circuit::kScalars ? scalars[row] : row; }
  };
  /// A row of the result that is about to be looked up.
  struct Pending {
    Key key;
    std::uint64_t hash;
    Id left;
    Id right;
  };

  void set(Key& key, Id variable, Id value) const {
    key.words[layout_[variable].word] |= std::uint64_t{value} << layout_[variable].shift;
  }

  void add_row(Table& table, const Key& key, Id scalar) const {
    table.keys.push_back(key);
    if (records_) {
      table.scalars.push_back(scalar);
    } else {
      table.weights.push_back(scalars_[scalar]);
    }
  }

  void add_rule_rows(Table& table, const FactorGraph::Rule& rule) {
    std::vector<Id> atoms{rule.head, rule.tails[0], rule.tails[1]};
    std::erase(atoms, kNone);
    sort_unique(atoms);
    const auto slot = [&](Id variable) { return variable == kNone ? kNone : layout_[variable].slot; };
    const std::vector<bool> fires = graph_.truth_table(rule.side);
    for (Id guesses = 0; guesses < Id{1} << atoms.size(); ++guesses) {
      Key marked;
      bool is_possible = true;
      for (Id i = 0; i < atoms.size(); ++i) {
        const Id guess = guesses >> i & 1;
        const bool is_guessed = layout_[atoms[i]].mask != 0;
        is_possible &= is_guessed || guess == 0;
        set(marked, atoms[i], guess);
        if (guess == 1 || graph_.variables[atoms[i]].is_required) relation_.require(marked.state, slot(atoms[i]));
        if (guess == 0 && is_guessed) relation_.forbid(marked.state, slot(atoms[i]));
      }
      if (!is_possible) continue;
      State fired = marked.state;
      const bool can_fire =
          relation_.link(fired, slot(rule.head), {slot(rule.tails[0]), slot(rule.tails[1])}) &&
          (!rule.is_symmetric || relation_.link(fired, slot(rule.tails[0]), {slot(rule.head), kNone}));
      for (Id value = 0; value < fires.size(); ++value) {
        Key key{marked.words, fires[value] ? fired : marked.state};
        if (rule.side.variable != kNone) set(key, rule.side.variable, value);
        if (can_fire || !fires[value]) add_row(table, key, Circuit::kOne);
      }
    }
  }

  /// A factor is made in `spare`.
  Table& operand(Id id, Table& spare) {
    if (id != kNone && id >= graph_.factor_count()) return results_[id - graph_.factor_count()];
    spare.keys.clear();
    spare.weights.clear();
    spare.scalars.clear();
    if (id == kNone) {
      add_row(spare, {}, Circuit::kOne);
    } else if (id >= graph_.tables.size()) {
      add_rule_rows(spare, graph_.rules[id - graph_.tables.size()]);
    } else {
      for (const FactorGraph::Row& row : graph_.tables[id].rows) {
        Key key;
        graph_.decode(graph_.tables[id], row.index, [&](Id variable, Id value) { set(key, variable, value); });
        add_row(spare, key, row.weight);
      }
    }
    return spare;
  }

  [[nodiscard]] Words mask_of(std::span<const Id> variables) const {
    Words mask{};
    for (const Id variable : variables) mask[layout_[variable].word] |= layout_[variable].mask;
    return mask;
  }
  static Words both(Words a, const Words& b) {
    for (std::size_t i = 0; i < kWords; ++i) a[i] &= b[i];
    return a;
  }

  /// Sorts the right rows into `groups_` by their shared values, and finds each left row's group. Returns the pairs.
  double match(const Words& shared) {
    IdTable ids;
    std::vector<Words> values;
    std::vector<std::pair<Id, Id>> keyed;
    for (const Key& key : right_->keys) {
      const Words value = both(key.words, shared);
      keyed.emplace_back(ids.insert(Key{value}.hash(), size_of(values), [&](Id id) { return values[id] == value; }),
                         size_of(keyed));
      if (keyed.back().first == values.size()) values.push_back(value);
    }
    groups_ = Lists<Id>::group(size_of(values) + 1, keyed);
    matches_.assign(left_->keys.size(), 0);
    if (shared == Words{}) return static_cast<double>(left_->keys.size()) * static_cast<double>(right_->keys.size());
    double pairs = 0;
    for (Id row = 0; row < matches_.size(); ++row) {
      const Words value = both(left_->keys[row].words, shared);
      matches_[row] =
          std::min(size_of(values), ids.find(Key{value}.hash(), [&](Id id) { return values[id] == value; }));
      pairs += static_cast<double>(groups_[matches_[row]].size());
    }
    return pairs;
  }

  void take_step(Id step, Turn& turn) {
    const auto [left, right] = schedule_->steps[step];
    left_ = &operand(left, spare_[0]);
    right_ = &operand(right, spare_[1]);
    const Words shared =
        right == kNone ? Words{} : both(mask_of(schedule_->scopes[left]), mask_of(schedule_->scopes[right]));
    const double pairs = match(shared);
    Budget& budget = turn.budget();
    budget.spend(40 + left_->keys.size() / 2 + 2 * right_->keys.size());
    turn.require(pairs * work_per_pair_);
    kept_ = mask_of(schedule_->scopes[graph_.factor_count() + step]);
    slots_.clear();
    for (const Id variable : schedule_->forgotten[step]) {
      if (layout_[variable].slot != kNone) slots_.push_back(layout_[variable].slot);
    }
    out_ = &results_.emplace_back();
    const auto expected = static_cast<std::size_t>(std::min(pairs, static_cast<double>(left_->keys.size())));
    budget.reserve(static_cast<double>(expected * (sizeof(Key) + 48)) +
                   (records_ ? pairs * sizeof(Circuit::Product) : 0));
    ids_.clear(expected);
    out_->keys.reserve(expected + expected / 2);
    if (!records_) out_->weights.reserve(out_->keys.capacity());
    products_.clear();
    if (records_) products_.reserve(static_cast<std::size_t>(pairs));
    join_rows(budget);
    most_rows = std::max(most_rows, out_->keys.size());
    if (records_)
      out_->in_circuit =
          circuit_.add_sparse_step(left_->in_circuit, right_->in_circuit, out_->keys.size(), std::move(products_));
    for (Table* used : {left_, right_}) {
      if (used != &spare_[0] && used != &spare_[1]) *used = {};
    }
  }

  void join_rows(Budget& budget) {
    constexpr std::size_t kBatch = 32;
    for (Id left = 0; left < matches_.size(); ++left) {
      const std::span<const Id> partners = groups_[matches_[left]];
      for (const Id right : partners) {
        Key key = left_->keys[left];
        const Key& other = right_->keys[right];
        if (!relation_.join(key.state, other.state)) continue;
        for (std::size_t i = 0; i < kWords; ++i) key.words[i] = (key.words[i] | other.words[i]) & kept_[i];
        forget_from(0, key, left, right);
        if (pending_.size() >= kBatch) flush(budget);
      }
      budget.spend(static_cast<std::uint64_t>(static_cast<double>(partners.size()) * work_per_pair_));
    }
    flush(budget);
  }

  // Recursion here is no deeper than there are slots.
  void forget_from(std::size_t next, const Key& key, Id left, Id right) {
    if (next == slots_.size()) return enqueue(key, left, right);
    relation_.forget(key.state, slots_[next], [&](const State& state) {
      if (next + 1 == slots_.size()) return enqueue({key.words, state}, left, right);
      forget_from(next + 1, {key.words, state}, left, right);
    });
  }

  void enqueue(const Key& key, Id left, Id right) {
    const std::uint64_t hash = key.hash();
    ids_.prefetch(hash);
    pending_.push_back({key, hash, left, right});
  }

  void flush(Budget& budget) {
    std::vector<Key>& keys = out_->keys;
    if (keys.size() + pending_.size() > keys.capacity())
      budget.reserve(static_cast<double>(keys.size() * (sizeof(Key) + 64)));
    for (const Pending& row : pending_) {
      const Id id = ids_.insert(row.hash, size_of(keys), [&](Id known) { return keys[known] == row.key; });
      if (id == keys.size()) {
        keys.push_back(row.key);
        if (!records_) out_->weights.emplace_back();
      }
      if (records_) products_.push_back({id, left_->entry(row.left), right_->entry(row.right)});
      if (!records_) out_->weights[id] += left_->weights[row.left] * right_->weights[row.right];
    }
    pending_.clear();
  }

  const FactorGraph& graph_;
  std::shared_ptr<const Schedule> schedule_;
  std::vector<RowLayout::BitField> layout_;
  double work_per_pair_;
  Relation relation_;
  Wanted wanted_;
  bool records_;
  Circuit circuit_;
  std::vector<Real> scalars_;
  std::deque<Table> results_;

  // The step in progress.
  std::array<Table, 2> spare_;
  Table* left_ = nullptr;
  Table* right_ = nullptr;
  Table* out_ = nullptr;
  Lists<Id> groups_;
  std::vector<Id> matches_;
  Words kept_{};
  std::vector<Id> slots_;
  IdTable ids_;
  std::vector<Pending> pending_;
  std::vector<Circuit::Product> products_;
};

}  // namespace haply
