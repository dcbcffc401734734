#pragma once

#include <vector>

#include "factor_graph.hpp"

namespace haply {

/// Disjunctions too wide for one table. Each becomes a chain of small ones, once the whole graph is known:
/// a chain that follows the graph's decomposition hardly widens it, while one in the file's order can ruin it.
class Disjunctions {
 public:
  using Condition = FactorGraph::Condition;

  struct Disjunction {
    Id variable;
    std::vector<Condition> terms;
  };

  explicit Disjunctions(FactorGraph& graph) : graph_(graph) {}

  Condition any_of(std::vector<Condition> terms, Term name);
  Condition all_of(std::vector<Condition> terms, Term name);
  /// Those that are not chains yet.
  std::vector<Disjunction>& pending() { return disjunctions_; }
  void add_chains(Budget& budget);

 private:
  void add_link(Id before, Condition term, Id after);

  FactorGraph& graph_;
  std::vector<Disjunction> disjunctions_;
};

}  // namespace haply
