#include "base/graph.hpp"

namespace haply {

// Tarjan's algorithm (1972), with an explicit stack: 0 -> 1, 1 -> 0, 1 -> 2 gives {2}, then {0, 1}. A vertex stays on
// `open` until the search leaves the first vertex of its component, which is the one that reaches none below itself.
Lists<Id> strong_components(const Graph& graph) {
  constexpr Id kDone = kNone - 1;
  struct Visit {
    Id vertex;
    Id next_edge;
    Id lowest;
  };
  Lists<Id> components;
  std::vector<Id> rank(graph.size(), kNone);  // The place on `open`.
  std::vector<Id> open;
  std::vector<Visit> visits;
  const auto enter = [&](Id vertex) {
    rank[vertex] = size_of(open);
    visits.push_back({vertex, 0, rank[vertex]});
    open.push_back(vertex);
  };
  for (Id root = 0; root < graph.size(); ++root) {
    if (rank[root] == kNone) enter(root);
    while (!visits.empty()) {
      Visit& visit = visits.back();
      if (const auto edges = graph[visit.vertex]; visit.next_edge < edges.size()) {
        const Id next = edges[visit.next_edge++];
        if (rank[next] == kNone) {
          enter(next);
        } else {
          visit.lowest = std::min(visit.lowest, rank[next]);
        }
        continue;
      }
      const Visit finished = visit;
      visits.pop_back();
      if (finished.lowest < rank[finished.vertex]) {
        visits.back().lowest = std::min(visits.back().lowest, finished.lowest);
        continue;
      }
      const auto members = std::span<const Id>(open).subspan(finished.lowest);
      for (const Id member : members) rank[member] = kDone;
      components.add(members);
      open.resize(finished.lowest);
    }
  }
  return components;
}

std::vector<Id> membership(const Lists<Id>& parts) {
  std::vector<Id> part_of(parts.items().size());
  for (Id part = 0; part < parts.size(); ++part) {
    for (const Id item : parts[part]) part_of[item] = part;
  }
  return part_of;
}

}  // namespace haply
