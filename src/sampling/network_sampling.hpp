#pragma once

#include "program/network.hpp"
#include "sampling/estimate.hpp"

namespace haply {

/// Whether a path leads from one node to another. Either may be kNone, for a node without arcs.
struct Connection {
  Id source;
  Id target;
  bool is_negated;
};

/// Searches each world from both ends of each connection, and draws only the arcs that it meets.
Sampler network_sampler(const Network& network, std::vector<Connection> queries, std::uint64_t seed);

}  // namespace haply
