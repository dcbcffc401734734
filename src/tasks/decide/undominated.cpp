// The shortcut "undominated-tables": marginal MAP by one pass over a circuit's tables (after Mauá and de Campos).
// In place of each table it keeps a set of them, one for each setting of the indicators below. A table that is nowhere
// above another can never do better, since the rest of the circuit only adds and multiplies; so it is dropped. Along a
// chain that forgets its past, such as a hidden Markov model of which only some states are asked, few are left.
//
// Condition: each indicator enters in one step, and no scalar is computed from one.
#include "base/id_table.hpp"
#include "circuit/marginals.hpp"
#include "likeliest.hpp"

namespace haply {
namespace {

class Undominated {
 public:
  Undominated(const Circuit& circuit, Id first_indicator, Budget& budget)
      : circuit_(circuit),
        budget_(budget),
        scalars_(scalar_values(circuit)),
        sides_(circuit.scalar_count, kNone),
        sets_(circuit.steps.size() + 1) {
    for (const Circuit::Input& input : circuit.inputs) {
      if (input.outcome >= first_indicator) sides_[input.node] = input.outcome - first_indicator;
    }
  }

  std::optional<Real> run(std::vector<bool>& queries) {
    for (const Circuit::Product& product : circuit_.scalar_products) {
      if (sides_[product.left] != kNone || sides_[product.right] != kNone) return std::nullopt;
    }
    for (Id step = 1; step <= circuit_.steps.size(); ++step) {
      if (!take_step(step)) return std::nullopt;
    }
    if (sets_.back().empty()) return 0;
    for (std::vector<Id> pending{sets_.back()[0].setting}; !pending.empty();) {
      const Setting setting = settings_[pending.back()];
      pending.pop_back();
      if (setting.side != kNone) queries[setting.side / 2] = setting.side % 2 == 0;
      std::ranges::copy_if(setting.parts, std::back_inserter(pending), [](Id part) { return part != kNone; });
    }
    return sets_.back()[0].values[0];
  }

 private:
  static constexpr std::size_t kMostTables = 200;
  static constexpr double kMostPasses = 500;
  static constexpr std::size_t kMostEntries = 1 << 12;

  /// One side of an indicator, as twice its query and 1 for false, together with two other settings.
  struct Setting {
    Id side = kNone;
    std::array<Id, 2> parts{kNone, kNone};
  };
  struct Candidate {
    std::vector<Real> values;
    Id setting = kNone;
  };
  using Set = std::vector<Candidate>;

  void list_products(const Circuit::Step& step) {
    products_ = step.products;
    for (Id entry = 0; step.is_dense && entry < step.size; ++entry) {
      step.list_operands(entry, operands_);
      for (const auto& [left, right] : operands_)
        products_.push_back({entry, static_cast<Id>(left), static_cast<Id>(right)});
    }
  }

  Id add_setting(Setting setting) {
    settings_.push_back(setting);
    return size_of(settings_) - 1;
  }

  /// The scalars that one operand of the products reads, as a small table. Empty if the condition fails.
  Set gather_scalars(Id Circuit::Product::*operand) {
    Id query = kNone;
    std::vector<Id> nodes;
    for (Circuit::Product& product : products_) {
      const Id side = sides_[nodes.emplace_back(product.*operand)];
      product.*operand = size_of(nodes) - 1;
      if (side == kNone || side / 2 == query) continue;
      if (query != kNone || !met_queries_.insert(side / 2).second) return {};
      query = side / 2;
    }
    Set set(query == kNone ? 1 : 2);
    for (Id side = 0; side < set.size(); ++side) {
      if (query != kNone) set[side].setting = add_setting({2 * query + side});
      set[side].values.reserve(nodes.size());
      for (const Id node : nodes)
        set[side].values.push_back(sides_[node] == kNone ? scalars_[node] : sides_[node] % 2 == side ? 1 : 0);
    }
    return set;
  }

  /// Adds a table unless one is at least as high everywhere, give or take a few roundings.
  static void add_if_undominated(const std::vector<Real>& values, Setting setting, Set& set,
                                 std::vector<Setting>& settings) {
    const auto is_below = [](const std::vector<Real>& low, const std::vector<Real>& high) {
      return std::ranges::equal(low, high, [](Real a, Real b) { return !(b * (1 + 0x1p-50) < a); });
    };
    if (std::ranges::all_of(values, &Real::is_zero)) return;
    if (std::ranges::any_of(set, [&](const Candidate& other) { return is_below(values, other.values); })) return;
    std::erase_if(set, [&](const Candidate& other) { return is_below(other.values, values); });
    set.push_back({values, size_of(settings)});
    settings.push_back(setting);
  }

  bool take_step(Id id) {
    const Circuit::Step& step = circuit_.steps[id - 1];
    if (step.size > kMostEntries) return false;
    list_products(step);
    const Set lefts =
        step.left == Circuit::kScalars ? gather_scalars(&Circuit::Product::left) : std::move(sets_[step.left]);
    const Set rights =
        step.right == Circuit::kScalars ? gather_scalars(&Circuit::Product::right) : std::move(sets_[step.right]);
    if ((step.left == Circuit::kScalars && lefts.empty()) || (step.right == Circuit::kScalars && rights.empty()))
      return false;
    const double work = 1.0 * size_of(lefts) * size_of(rights) * size_of(products_);
    work_left_ += kMostPasses * size_of(products_) - work;
    if (work_left_ < 0) return false;
    for (const Candidate& left : lefts) {
      for (const Candidate& right : rights) {
        values_.assign(step.size, 0);
        for (const Circuit::Product& product : products_)
          values_[product.out] += left.values[product.left] * right.values[product.right];
        add_if_undominated(values_, {kNone, {left.setting, right.setting}}, sets_[id], settings_);
        budget_.spend(4 + products_.size() / 2 + sets_[id].size());
        if (sets_[id].size() > kMostTables) return false;
      }
    }
    return true;
  }

  const Circuit& circuit_;
  Budget& budget_;
  std::vector<Real> scalars_;
  std::vector<Id> sides_;  ///< By scalar.
  double work_left_ = 1e7;
  KeyNumbering met_queries_;
  std::vector<Setting> settings_;
  std::vector<Set> sets_;  ///< By table.
  std::vector<Circuit::Product> products_;
  std::vector<std::pair<std::size_t, std::size_t>> operands_;
  std::vector<Real> values_;
};

}  // namespace

std::optional<Real> best_of_undominated(const Circuit& circuit, Id first_indicator, std::vector<bool>& queries,
                                        Budget& budget) {
  if (!budget.shortcuts.allows("undominated-tables")) return std::nullopt;
  const std::optional<Real> best = Undominated(circuit, first_indicator, budget).run(queries);
  if (best) budget.shortcuts.note("undominated-tables");
  return best;
}

}  // namespace haply
