#pragma once

#include "program/network.hpp"

namespace haply {

/// The part of a network that matters most to the paths between two nodes.
struct Subnetwork {
  struct Arc {
    Id from;
    Id to;
    Id fact;

    auto operator<=>(const Arc&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  std::vector<Arc> arcs;
  /// It has every path that costs less.
  Cost reach = kImpossible;
  /// The nodes of which it has all outgoing arcs, and those of which it has all incoming ones. Both are sorted.
  std::array<std::vector<Id>, 2> closed;
};

/// Bidirectional Dijkstra search: follows so many of the likeliest arcs from each end. The two radii add up to the
/// reach. A path that costs less leaves the one ball by an arc that ends inside the other, so all its arcs are found,
/// and only arcs on such paths are kept.
Subnetwork likeliest_subnetwork(Network& network, Id source, Id target, std::size_t arc_count, Budget& budget);

/// Adds whole neighbourhoods of both ends, about so many arcs each. The cuts among them bound the paths from above.
void close_ends(Subnetwork& subnetwork, Network& network, Id source, Id target, std::size_t arc_count, Budget& budget);

}  // namespace haply
