#include "bidirectional_search.hpp"

namespace haply {
namespace {

struct PricedArc {
  Subnetwork::Arc arc;
  Cost cost;
};

Subnetwork::Arc oriented(Network::Direction direction, Id node, const Network::Arc& arc) {
  return direction == Network::Forward ? Subnetwork::Arc{node, arc.node, arc.fact}
                                       : Subnetwork::Arc{arc.node, node, arc.fact};
}

/// Dijkstra's search, one arc at a time, so that a hub costs no more than the arcs of it that are within the radius.
class Ball {
 public:
  Ball(Network& network, Network::Direction direction, Id centre, Id far_end)
      : network_(network), direction_(direction), far_end_(far_end) {
    enter(centre, 0);
  }

  /// All arcs that end nearer than this have been followed.
  [[nodiscard]] Cost radius() const { return queue_.empty() ? kImpossible : queue_.top().first; }
  [[nodiscard]] Id size() const { return nodes_.size(); }
  [[nodiscard]] Id node(Id place) const { return static_cast<Id>(nodes_.key(place)); }
  [[nodiscard]] Cost distance_at(Id place) const { return visits_[place].distance; }
  [[nodiscard]] Cost distance(Id node) const {
    const Id place = nodes_.find(node);
    return place == kNone ? kImpossible : distance_at(place);
  }
  [[nodiscard]] std::span<const Network::Arc> unfollowed(Id place) const { return visits_[place].unfollowed; }

  PricedArc follow() {
    const auto [distance, place] = take(queue_);
    const Network::Arc arc = visits_[place].unfollowed.front();
    visits_[place].unfollowed = visits_[place].unfollowed.subspan(1);
    offer(place);
    enter(arc.node, distance);
    return {oriented(direction_, node(place), arc), arc.cost};
  }

 private:
  struct Visit {
    Cost distance;
    std::span<const Network::Arc> unfollowed;
  };

  void enter(Id node, Cost distance) {
    if (!nodes_.insert(node).second) return;
    visits_.push_back(
        {distance, node == far_end_ ? std::span<const Network::Arc>() : network_.likeliest_arcs(direction_, node)});
    offer(size() - 1);
  }
  void offer(Id place) {
    if (!unfollowed(place).empty()) queue_.emplace(plus(distance_at(place), unfollowed(place).front().cost), place);
  }

  Network& network_;
  Network::Direction direction_;
  Id far_end_;
  KeyNumbering nodes_;
  std::vector<Visit> visits_;
  LeastFirst<std::pair<Cost, Id>> queue_;
};

std::vector<Cost> distances_from(Id start, const Lists<std::pair<Id, Cost>>& arcs) {
  std::vector<Cost> distances(arcs.size(), kImpossible);
  LeastFirst<std::pair<Cost, Id>> queue;
  for (queue.emplace(distances[start] = 0, start); !queue.empty();) {
    const auto [distance, node] = take(queue);
    if (distance > distances[node]) continue;
    for (const auto& [next, cost] : arcs[node]) {
      if (distance + cost < distances[next]) queue.emplace(distances[next] = distance + cost, next);
    }
  }
  return distances;
}

std::vector<Subnetwork::Arc> arcs_within(Cost reach, const std::vector<PricedArc>& found, Id source, Id target) {
  KeyNumbering places;
  places.insert(source);
  places.insert(target);
  std::array<std::vector<std::pair<Id, std::pair<Id, Cost>>>, 2> keyed;
  for (const auto& [arc, cost] : found) {
    const Id from = places.insert(arc.from).first;
    const Id to = places.insert(arc.to).first;
    keyed[0].push_back({from, {to, cost}});
    keyed[1].push_back({to, {from, cost}});
  }
  const std::vector<Cost> before = distances_from(0, Lists<std::pair<Id, Cost>>::group(places.size(), keyed[0]));
  const std::vector<Cost> after = distances_from(1, Lists<std::pair<Id, Cost>>::group(places.size(), keyed[1]));
  std::vector<Subnetwork::Arc> kept;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (before[keyed[0][i].first] + found[i].cost + after[keyed[1][i].first] < reach) kept.push_back(found[i].arc);
  }
  sort_unique(kept);
  return kept;
}

}  // namespace

Subnetwork likeliest_subnetwork(Network& network, Id source, Id target, std::size_t arc_count, Budget& budget) {
  Ball near(network, Network::Forward, source, target);
  Ball far(network, Network::Backward, target, source);
  std::vector<PricedArc> found;
  for (std::size_t i = 0; i < arc_count && near.radius() < kImpossible && far.radius() < kImpossible; ++i) {
    found.insert(found.end(), {near.follow(), far.follow()});
    budget.spend(80);
  }
  const Cost reach = plus(near.radius(), far.radius());
  // A path within reach runs inside the one ball, crosses over by a single arc, and ends inside the other.
  for (Id place = 0; place < near.size() && reach < kImpossible; ++place) {
    for (const Network::Arc& arc : near.unfollowed(place)) {
      const Cost distance = near.distance_at(place) + arc.cost;
      if (distance >= reach) break;
      if (distance + far.distance(arc.node) < reach)
        found.push_back({{near.node(place), arc.node, arc.fact}, arc.cost});
      budget.spend();
    }
  }
  return {arcs_within(reach, found, source, target), reach};
}

void close_ends(Subnetwork& subnetwork, Network& network, Id source, Id target, std::size_t arc_count, Budget& budget) {
  for (const Network::Direction direction : {Network::Forward, Network::Backward}) {
    KeyNumbering seen;
    seen.insert(direction == Network::Forward ? target : source);
    std::size_t left = arc_count;
    LeastFirst<std::pair<Cost, Id>> queue;
    for (queue.emplace(0, direction == Network::Forward ? source : target); !queue.empty() && left > 0;) {
      const auto [distance, node] = take(queue);
      const std::span<const Network::Arc> arcs = network.arcs(direction, node);
      if (!seen.insert(node).second || arcs.size() > left) continue;
      left -= arcs.size();
      subnetwork.closed[direction].push_back(node);
      for (const Network::Arc& arc : arcs) {
        subnetwork.arcs.push_back(oriented(direction, node, arc));
        queue.emplace(plus(distance, arc.cost), arc.node);
      }
      budget.spend(10 * arcs.size());
    }
    sort_unique(subnetwork.closed[direction]);
  }
  sort_unique(subnetwork.arcs);
}

}  // namespace haply
