#pragma once

#include <memory>
#include <vector>

#include "circuit/contraction.hpp"

namespace haply {

/// Where each table of a circuit stands in one array.
struct Placement {
  std::vector<std::size_t> starts;
  std::size_t size = 0;
};

/// With `reuses`, a table takes the place of those that are used up.
Placement place_tables(const Circuit& circuit, bool reuses);

/// Asks the system to back a large array with large pages, which are far quicker to touch for the first time.
void prefer_large_pages(void* start, std::size_t bytes);

/// Evaluates a circuit in a semiring, as often as wanted. A semiring has a type `Value`, `zero()`, `one()`,
/// `add_product(sum, a, b)` and a constant `kIsThreadSafe`.
template <typename Semiring>
class Evaluation {
 public:
  using Value = typename Semiring::Value;

  /// Unless it `keeps_tables`, only the root can be had.
  Evaluation(const Circuit& circuit, Budget& budget, bool keeps_tables, Semiring semiring = {})
      : circuit_(circuit),
        budget_(budget),
        semiring_(std::move(semiring)),
        layout_(place_tables(circuit, !keeps_tables)) {
    budget.reserve(static_cast<double>(layout_.size) * sizeof(Value));
    values_ = std::make_unique_for_overwrite<Value[]>(layout_.size);
    prefer_large_pages(values_.get(), layout_.size * sizeof(Value));
  }

  /// The root, where `weight_of(input)` gives each weight.
  template <typename WeightOf>
  Value forward(WeightOf weight_of) {
    Value* const scalars = table(Circuit::kScalars);
    std::fill_n(scalars, circuit_.scalar_count, semiring_.zero());
    scalars[Circuit::kOne] = semiring_.one();
    for (const Circuit::Input& input : circuit_.inputs) scalars[input.node] = weight_of(input);
    add_products(circuit_.scalar_products, scalars, scalars, scalars);
    Id id = 0;
    for (const Circuit::Step& step : circuit_.steps) {
      Value* const out = table(++id);
      if (step.is_dense) {
        plan_.arrange(step.axes);
        contract(semiring_, plan_, out, table(step.left), operand(step), budget_);
      } else {
        std::fill_n(out, step.size, semiring_.zero());
        add_products(step.products, out, table(step.left), table(step.right));
      }
    }
    return circuit_.size_of_table(id) == 0 ? semiring_.zero() : *table(id);
  }

  /// The derivative of the root by each scalar. It follows `forward`, and uses up the tables.
  const std::vector<Value>& backward() {
    derivatives_.assign(circuit_.scalar_count, semiring_.zero());
    Id id = size_of(circuit_.steps);
    std::fill_n(table(id), circuit_.size_of_table(id), semiring_.one());
    for (; id > 0; --id) {
      const Circuit::Step& step = circuit_.steps[id - 1];
      if (step.is_dense) {
        back_through_dense(step, table(id));
      } else {
        back_through_sparse(step, table(id));
      }
    }
    const Value* const scalars = table(Circuit::kScalars);
    for (auto product = circuit_.scalar_products.rbegin(); product != circuit_.scalar_products.rend(); ++product) {
      semiring_.add_product(derivatives_[product->left], derivatives_[product->out], scalars[product->right]);
      semiring_.add_product(derivatives_[product->right], derivatives_[product->out], scalars[product->left]);
    }
    budget_.spend(circuit_.scalar_products.size() / 2);
    return derivatives_;
  }

  Value* table(Id id) { return values_.get() + layout_.starts[id]; }
  /// The right operand of a dense step. If that is the scalars, the step has no other than its left one.
  Value* operand(const Circuit::Step& step) {
    return table(step.right) + (step.right == Circuit::kScalars ? Circuit::kOne : 0);
  }

 private:
  void add_products(std::span<const Circuit::Product> products, Value* out, const Value* left, const Value* right) {
    constexpr std::size_t kBetweenChecks = 1 << 14;
    for (; !products.empty(); products = products.subspan(std::min(products.size(), kBetweenChecks))) {
      const auto some = products.first(std::min(products.size(), kBetweenChecks));
      for (const Circuit::Product& product : some)
        semiring_.add_product(out[product.out], left[product.left], right[product.right]);
      budget_.spend(1 + some.size() / 4);
    }
  }

  // Each table gives way to the derivatives by its entries.
  void back_through_sparse(const Circuit::Step& step, const Value* by_out) {
    const auto size = [&](Id id) { return id == Circuit::kScalars ? 0 : circuit_.size_of_table(id); };
    spare_.assign(size(step.left) + size(step.right), semiring_.zero());
    Value* const by_left = step.left == Circuit::kScalars ? derivatives_.data() : spare_.data();
    Value* const by_right = step.right == Circuit::kScalars ? derivatives_.data() : spare_.data() + size(step.left);
    Value* const left = table(step.left);
    Value* const right = table(step.right);
    for (const Circuit::Product& product : step.products) {
      semiring_.add_product(by_left[product.left], by_out[product.out], right[product.right]);
      semiring_.add_product(by_right[product.right], by_out[product.out], left[product.left]);
    }
    std::copy_n(by_left, size(step.left), left);
    std::copy_n(by_right, size(step.right), right);
    budget_.spend(1 + step.products.size() / 2);
  }

  void back_through_dense(const Circuit::Step& step, const Value* by_out) {
    const auto derive = [&](std::size_t Circuit::Axis::*target, std::size_t Circuit::Axis::*other, Value* out,
                            const Value* values) {
      axes_.clear();
      for (const Circuit::Axis& axis : step.axes) axes_.push_back({axis.size, axis.*target, axis.out, axis.*other});
      plan_.arrange(axes_);
      contract(semiring_, plan_, out, by_out, values, budget_);
    };
    // The right operand is the smaller one.
    spare_.resize(step.right == Circuit::kScalars ? 0 : circuit_.size_of_table(step.right), semiring_.zero());
    if (!spare_.empty()) derive(&Circuit::Axis::right, &Circuit::Axis::left, spare_.data(), table(step.left));
    derive(&Circuit::Axis::left, &Circuit::Axis::right, table(step.left), operand(step));
    std::copy(spare_.begin(), spare_.end(), table(step.right));
  }

  const Circuit& circuit_;
  Budget& budget_;
  Semiring semiring_;
  Placement layout_;
  std::unique_ptr<Value[]> values_;
  std::vector<Value> derivatives_;
  std::vector<Value> spare_;
  std::vector<Circuit::Axis> axes_;
  Contraction plan_;
};

}  // namespace haply
