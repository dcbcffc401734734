#pragma once

#include "bidirectional_search.hpp"

namespace haply {

/// The arcs of the `count` likeliest simple paths between two different nodes. Its reach is the cost of the next path.
/// That is all that the likeliest proofs need, since a minimal proof of reachability is a simple path.
///
/// Yen's algorithm (1971) in Lawler's form (1972): the paths not yet taken are split into classes by the beginning that
/// they share with one that was, and the arcs by which they may not go on. The best of each class comes from an A*
/// search with the distances to the target as its heuristic. Those take one pass over the whole network.
Subnetwork likeliest_paths(const Network& network, Id source, Id target, std::size_t count, Turn& turn);

}  // namespace haply
