#include "sampling/evidence/circuit_sampling.hpp"

#include <queue>

namespace haply {

class CircuitSampling::Descent {
 public:
  Descent(const CircuitSampling& sampling, Block& block, std::span<const Id> outcomes, Random& random)
      : sampling_(sampling), circuit_(sampling.circuit_), block_(block), outcomes_(outcomes), random_(random) {}

  void run(Budget& budget) {
    reach(size_of(circuit_.steps), 0, ~Bits());
    while (!queue_.empty()) {
      const auto [table, entry, place] = queue_.top();
      Bits lanes;
      for (; !queue_.empty() && queue_.top().table == table && queue_.top().entry == entry; queue_.pop())
        lanes = lanes | waiting_[unused_.emplace_back(queue_.top().place)];
      list_operands(table, entry);
      descend(table, entry, lanes);
      budget.spend(10 + operands_.size() + (operands_.size() > 1 ? lanes.count() : 0));
    }
  }

 private:
  struct Visit {
    Id table;
    std::size_t entry;
    Id place;  ///< Of its worlds.

    bool operator<(const Visit& other) const { return std::tie(table, entry) < std::tie(other.table, other.entry); }
  };

  void reach(Id table, std::size_t entry, const Bits& lanes) {
    if (table == Circuit::kScalars && entry == Circuit::kOne) return;
    if (table == Circuit::kScalars && sampling_.origins_[entry] != kNone)
      return block_.force(outcomes_[sampling_.origins_[entry]], lanes);
    if (unused_.empty()) {
      unused_.push_back(size_of(waiting_));
      waiting_.emplace_back();
    }
    waiting_[unused_.back()] = lanes;
    queue_.push({table, entry, unused_.back()});
    unused_.pop_back();
  }

  void list_operands(Id table, std::size_t entry) {
    if (table != Circuit::kScalars && circuit_.steps[table - 1].is_dense)
      return circuit_.steps[table - 1].list_operands(entry, operands_);
    const auto terms = sampling_.terms_[table][static_cast<Id>(entry)];
    operands_.assign(terms.begin(), terms.end());
  }

  void descend(Id table, std::size_t entry, const Bits& lanes) {
    const Id left = table == Circuit::kScalars ? table : circuit_.steps[table - 1].left;
    const Id right = table == Circuit::kScalars ? table : circuit_.steps[table - 1].right;
    shares_.clear();
    std::size_t kept = 0;
    for (const auto& operand : operands_) {
      const Real value = sampling_.values_[left][operand.first] * sampling_.values_[right][operand.second];
      if (value.is_zero()) continue;
      operands_[kept++] = operand;
      shares_.push_back((shares_.empty() ? 0 : shares_.back()) + (value / sampling_.values_[table][entry]).to_double());
    }
    operands_.resize(kept);
    parts_.assign(kept, kept == 1 ? lanes : Bits());
    if (kept > 1) {
      lanes.each([&](Id lane) {
        const auto term = std::upper_bound(shares_.begin(), shares_.end() - 1, random_.uniform()) - shares_.begin();
        parts_[static_cast<std::size_t>(term)].set(lane);
      });
    }
    for (std::size_t term = 0; term < kept; ++term) {
      if (!parts_[term].any()) continue;
      reach(left, operands_[term].first, parts_[term]);
      reach(right, operands_[term].second, parts_[term]);
    }
  }

  const CircuitSampling& sampling_;
  const Circuit& circuit_;
  Block& block_;
  std::span<const Id> outcomes_;
  Random& random_;
  std::priority_queue<Visit> queue_;  ///< A node comes after all that are computed from it.
  std::vector<Bits> waiting_;
  std::vector<Id> unused_;
  std::vector<std::pair<std::size_t, std::size_t>> operands_;
  std::vector<double> shares_;
  std::vector<Bits> parts_;
};

CircuitSampling::CircuitSampling(Circuit circuit, Budget& budget)
    : circuit_(std::move(circuit)),
      evaluation_(circuit_, budget, true),
      weight_(evaluation_.forward([](const Circuit::Input& input) { return input.weight; })),
      origins_(circuit_.scalar_count, kNone) {
  terms_.push_back(by_out(circuit_.scalar_products, circuit_.scalar_count));
  for (const Circuit::Step& step : circuit_.steps)
    terms_.push_back(by_out(step.products, step.is_dense ? 0 : step.size));
  for (Id table = 0; table < terms_.size(); ++table) values_.push_back(evaluation_.table(table));
  for (const Circuit::Input& input : circuit_.inputs) origins_[input.node] = input.outcome;
}

void CircuitSampling::draw(Block& block, std::span<const Id> outcomes, Random& random, Budget& budget) const {
  Descent(*this, block, outcomes, random).run(budget);
}

}  // namespace haply
