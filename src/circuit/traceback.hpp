#pragma once

#include "circuit/evaluation.hpp"

namespace haply {

/// Follows one term of each sum down from the root of an evaluated circuit, and so finds one of its worlds.
template <typename Semiring>
class Traceback {
 public:
  using Value = typename Semiring::Value;

  /// The evaluation must keep its tables.
  Traceback(const Circuit& circuit, Evaluation<Semiring>& evaluation)
      : circuit_(circuit), evaluation_(evaluation), outcomes_(circuit.scalar_count, kNone) {
    terms_.push_back(by_out(circuit.scalar_products, circuit.scalar_count));
    for (const Circuit::Step& step : circuit.steps)
      terms_.push_back(by_out(step.products, step.is_dense ? 0 : step.size));
    for (const Circuit::Input& input : circuit.inputs) outcomes_[input.node] = input.outcome;
  }

  /// `pick(values, sum)` gives the place of a term, and `visit(outcome)` is told each weight that is reached.
  /// The choices that it does not reach make no difference in that world. Several threads may call it at once.
  template <typename Pick, typename Visit>
  void follow(Pick pick, Visit visit) const {
    std::vector<std::pair<Id, std::size_t>> pending{{size_of(circuit_.steps), 0}};
    std::vector<std::pair<std::size_t, std::size_t>> operands;
    std::vector<Value> values;
    while (!pending.empty()) {
      const auto [table, entry] = pending.back();
      pending.pop_back();
      if (table == Circuit::kScalars && outcomes_[entry] != kNone) visit(outcomes_[entry]);
      list_operands(table, entry, operands);
      if (operands.empty()) continue;
      const Id left = table == Circuit::kScalars ? table : circuit_.steps[table - 1].left;
      const Id right = table == Circuit::kScalars ? table : circuit_.steps[table - 1].right;
      values.assign(operands.size(), Semiring::zero());
      for (std::size_t i = 0; i < operands.size(); ++i) {
        Semiring::add_product(values[i], evaluation_.table(left)[operands[i].first],
                              evaluation_.table(right)[operands[i].second]);
      }
      const auto [first, second] = operands[operands.size() == 1 ? 0 : pick(values, evaluation_.table(table)[entry])];
      pending.insert(pending.end(), {{left, first}, {right, second}});
    }
  }

 private:
  void list_operands(Id table, std::size_t entry, std::vector<std::pair<std::size_t, std::size_t>>& operands) const {
    if (table != Circuit::kScalars && circuit_.steps[table - 1].is_dense)
      return circuit_.steps[table - 1].list_operands(entry, operands);
    const auto terms = terms_[table][static_cast<Id>(entry)];
    operands.assign(terms.begin(), terms.end());
  }

  const Circuit& circuit_;
  Evaluation<Semiring>& evaluation_;
  std::vector<Id> outcomes_;
  std::vector<Lists<std::pair<Id, Id>>> terms_;
};

}  // namespace haply
