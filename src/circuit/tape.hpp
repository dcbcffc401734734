#pragma once

#include "base/budget.hpp"
#include "circuit/circuit.hpp"

namespace haply {

/// A circuit as one straight list of sums of products, for when it is small and evaluated often.
/// Nodes 0 and 1 are zero and one. The leaves follow, and then the sums.
struct Tape {
  struct Product {
    Id left;
    Id right;
  };
  struct Leaf {
    Id outcome;  ///< Its origin, or kNone for a probe.
    double weight;
  };
  static constexpr Id kFirstLeaf = 2;

  std::vector<Leaf> leaves;
  Lists<Product> sums;
  Id root = Circuit::kOne;
  /// For each query: the probes whose derivatives sum to its weight, and its place in the problem.
  Lists<Id> probes;
  std::vector<Id> places;

  [[nodiscard]] Id first_sum() const { return kFirstLeaf + size_of(leaves); }
  [[nodiscard]] Id size() const { return first_sum() + sums.size(); }
  [[nodiscard]] std::size_t work() const { return 4 + (leaves.size() + sums.items().size()) / 4; }

  /// Fills in the sums, given the values before them.
  template <typename Value>
  [[gnu::always_inline]] void forward(Value* values) const {
    Value* out = values + first_sum();
    for (Id id = 0; id < sums.size(); ++id) {
      const std::span<const Product> terms = sums[id];
      Value sum = values[terms[0].left] * values[terms[0].right];
      for (const auto [left, right] : terms.subspan(1)) sum += values[left] * values[right];
      *out++ = sum;
    }
  }
  /// Adds the derivatives by all nodes, given those of the root, which is all that `derivatives` may hold.
  template <typename Value>
  [[gnu::always_inline]] void backward(const Value* values, Value* derivatives) const {
    for (Id id = sums.size(); id-- > 0;) {
      const Value by_sum = derivatives[first_sum() + id];
      for (const auto [left, right] : sums[id]) {
        derivatives[left] += by_sum * values[right];
        derivatives[right] += by_sum * values[left];
      }
    }
  }
  /// The values of all nodes, where `weight_of(leaf's place)` gives the leaves.
  template <typename Value, typename WeightOf>
  const Value& evaluate(std::vector<Value>& values, WeightOf weight_of) const {
    values.resize(size());
    values[Circuit::kZero] = Value(0);
    values[Circuit::kOne] = Value(1);
    for (Id leaf = 0; leaf < leaves.size(); ++leaf) values[kFirstLeaf + leaf] = weight_of(leaf);
    forward(values.data());
    return values[root];
  }
  /// The derivatives of the root, from the first leaf on.
  template <typename Value>
  std::span<const Value> differentiate(const std::vector<Value>& values, std::vector<Value>& derivatives) const {
    derivatives.assign(size(), Value(0));
    derivatives[root] = Value(1);
    backward(values.data(), derivatives.data());
    return std::span(derivatives).subspan(kFirstLeaf);
  }
};

/// The product of some circuits.
Tape tape_of(std::span<const Circuit> circuits, Budget& budget);

/// The same leaves, but what they make of the sums is worked out for those whose weight is 0 or 1.
Tape without_constants(const Tape& tape, Budget& budget);

/// A value with its derivative in one direction.
template <typename Number>
struct Dual {
  Number value{};
  Number slope{};

  Dual() = default;
  explicit Dual(const Number& value, const Number& slope = Number()) : value(value), slope(slope) {}
  Dual operator*(const Dual& other) const {
    Dual product(value * other.value, value * other.slope);
    product.slope += slope * other.value;
    return product;
  }
  void operator+=(const Dual& other) {
    value += other.value;
    slope += other.slope;
  }
};

/// Eight doubles that are worked on together.
struct alignas(64) Lanes {
  static constexpr Id kCount = 8;
  using Vector = double __attribute__((vector_size(kCount * sizeof(double))));

  Vector values{};

  Lanes() = default;
  explicit Lanes(double all) : values(Vector{} + all) {}
  Lanes operator*(const Lanes& other) const {
    Lanes product;
    product.values = values * other.values;
    return product;
  }
  void operator+=(const Lanes& other) { values += other.values; }
};

// With the widest vectors that the processor has.
void forward_in_lanes(const Tape& tape, Lanes* values);
void backward_in_lanes(const Tape& tape, const Lanes* values, Lanes* derivatives);

}  // namespace haply
