#pragma once

#include <array>
#include <random>

#include "support/enumeration.hpp"

namespace haply::test {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  /// From `low` to `high`, both included.
  int between(int low, int high) { return low + static_cast<int>(engine_() % static_cast<unsigned>(high - low + 1)); }
  bool percent(int chance) { return between(1, 100) <= chance; }
  template <typename T>
  const T& one_of(const std::vector<T>& items) {
    return items[engine_() % items.size()];
  }
  /// For the heads of a disjunction. Some sum to 1, and a few are 0.
  std::vector<double> probabilities(std::size_t count);

 private:
  std::mt19937 engine_;
};

enum class Shape {
  Acyclic,
  Stratified,       ///< Loops, but none through negation.
  Unrestricted,     ///< Loops through negation too.
  UndirectedGraph,  ///< Reachability, written in one of several ways.
  DirectedGraph,
  Contagion,        ///< Atoms with causes of their own that spread.
  BayesianNetwork,  ///< Many-valued, and partly deterministic.
  WideRules,        ///< Long bodies, and atoms with many rules.
  FirstOrder,
};

inline constexpr std::array kShapes{Shape::Acyclic,         Shape::Stratified,    Shape::Unrestricted,
                                    Shape::UndirectedGraph, Shape::DirectedGraph, Shape::Contagion,
                                    Shape::BayesianNetwork, Shape::WideRules,     Shape::FirstOrder};

/// A program with queries, perhaps with evidence, and with few enough worlds to list.
PlainProgram random_program(Shape shape, unsigned seed);

/// How many seeds a property test tries: `usual`, times the environment's HAPLY_TEST_EFFORT.
unsigned seed_count(unsigned usual);

}  // namespace haply::test
