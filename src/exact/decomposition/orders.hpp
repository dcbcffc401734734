#pragma once

#include <random>
#include <vector>

#include "base/budget.hpp"
#include "base/graph.hpp"

namespace haply {

/// Which variables share a factor, and how many bits of state each adds to a table.
struct Interactions {
  Graph neighbours;
  std::vector<double> bits;

  Interactions() = default;
  Interactions(const Lists<Id>& scopes, std::vector<double> bits);
  [[nodiscard]] Id size() const { return neighbours.size(); }
};

/// What is left once the variables that are safe to eliminate first are gone.
struct Core {
  std::vector<Id> eliminated;
  std::vector<Id> variables;  ///< For each vertex of the graph, the variable that it stands for.
  Interactions graph;
};

Core core_of(const Interactions& graph, Budget& budget);

/// An order of elimination, with the sum of the sizes of its tables if they were full.
struct Order {
  std::vector<Id> vertices;
  double cost = 0;
};

struct GreedyStyle {
  bool weighs_edges = false;  ///< Whether a new edge counts by the sizes of its ends.
  double noise = 0;
};

/// Always eliminates a vertex that adds few edges. It stops short once the cost passes `most_cost`.
Order min_fill(const Interactions& graph, GreedyStyle style, double most_cost, std::mt19937& random, Budget& budget);

/// Grows one region from an outlying vertex: breadth first, or else keeping its border short.
std::vector<Id> sweep(const Interactions& graph, bool is_greedy, std::mt19937& random, Budget& budget);

/// For each variable, its place in a depth-first walk of a decomposition.
std::vector<Id> places_in_decomposition(const Lists<Id>& scopes, Id variable_count, Budget& budget);

}  // namespace haply
