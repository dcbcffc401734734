#pragma once

#include <span>
#include <vector>

#include "ground/ground_program.hpp"
#include "haply/real.hpp"

namespace haply {

/// A sum of products whose value is the weight of the worlds in which the evidence holds.
///
/// Its nodes stand in tables. Table 0 holds the scalars: the weights, and what is computed from them node by node.
/// Each step makes one more table from two earlier ones, and uses up those other than the scalars.
/// The root is the one entry of the last table, or zero if that is empty.
struct Circuit {
  static constexpr Id kScalars = 0;
  static constexpr Id kZero = 0;
  static constexpr Id kOne = 1;

  /// `out += left * right`, each an entry of its table.
  struct Product {
    Id out;
    Id left;
    Id right;
  };
  /// A loop over the values of a variable, with its stride in each table; 0 where the table lacks the variable.
  struct Axis {
    std::size_t size;
    std::size_t out;
    std::size_t left;
    std::size_t right;
  };
  /// A sparse step lists its products. A dense one has them all, as nested loops over its axes.
  struct Step {
    Id left;
    Id right;
    std::size_t size;
    bool is_dense;
    std::vector<Product> products;
    std::vector<Axis> axes;

    /// Of a dense step: the left and the right entry of each product that is added to an entry.
    void list_operands(std::size_t entry, std::vector<std::pair<std::size_t, std::size_t>>& operands) const;
  };
  struct Input {
    Id node;
    Id outcome;  ///< In the program that the grounder made.
    double weight;
  };
  /// The derivatives of the root by some probes sum to the weight of the query with the evidence.
  struct Query {
    Id holding;
    Id all;        ///< Probes whose derivatives sum to the root, or kNone.
    Id place = 0;  ///< Among the queries of the whole problem.
  };

  Id scalar_count = 2;
  std::vector<Input> inputs;
  std::vector<Product> scalar_products;
  std::vector<Step> steps;
  Lists<Id> probes;
  std::vector<Query> queries;

  /// A new scalar, which is zero until products are added to it.
  Id add_scalar() { return scalar_count++; }
  Id add_input(const GroundProgram& program, Id outcome);
  /// A scalar of any size that stands for no outcome. A circuit that has one serves only for numbers.
  Id add_constant(Real value);
  void accumulate(Id out, Id left, Id right = kOne) { scalar_products.push_back({out, left, right}); }
  Id multiply(Id left, Id right);
  Id add(Id left, Id right);

  /// Each returns the step's table.
  Id add_sparse_step(Id left, Id right, std::size_t size, std::vector<Product> products);
  Id add_dense_step(Id left, Id right, std::size_t size, std::vector<Axis> axes);
  /// Makes a scalar the root.
  void end_with(Id scalar);

  [[nodiscard]] std::size_t size_of_table(Id table) const {
    return table == kScalars ? scalar_count : steps[table - 1].size;
  }
};

/// For each of so many entries, the left and the right operand of each product that is added to it.
Lists<std::pair<Id, Id>> by_out(const std::vector<Circuit::Product>& products, std::size_t size);

}  // namespace haply
