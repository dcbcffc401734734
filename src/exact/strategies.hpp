#pragma once

#include <memory>

#include "attempt.hpp"
#include "exact/factors/factor_graph.hpp"

// What an attempt is made from must outlive it.
namespace haply {

enum class ChoiceOrder { DepthFirst, BreadthFirst };

/// Builds the well-founded model as decision diagrams. It suits any program, and may throw UndefinedAtom.
std::unique_ptr<Attempt> attempt_diagrams(const Problem& problem, ChoiceOrder order, Wanted wanted);

/// Eliminates variables from full tables: a junction tree. The graph must have no rules.
std::unique_ptr<Attempt> attempt_junction_tree(const FactorGraph& graph, Wanted wanted);

/// Eliminates variables from tables that list their rows. A row also says which recursive atoms derive which.
std::unique_ptr<Attempt> attempt_sparse(const FactorGraph& graph, Wanted wanted, bool is_reused);

/// Finds the distribution of n linearly recursive atoms in 3^n steps, however densely they are connected.
std::unique_ptr<Attempt> attempt_subsets(const FactorGraph& graph);

/// Branches, propagates, and caches the components that remain. The graph must have no rules.
std::unique_ptr<Attempt> attempt_search(const FactorGraph& graph, Wanted wanted);

}  // namespace haply
