#include "likeliest_paths.hpp"

#include <deque>

namespace haply {
namespace {

class PathEnumeration {
 public:
  PathEnumeration(const Network& network, Id source, Id target, Turn& turn)
      : network_(network),
        source_(source),
        target_(target),
        turn_(turn),
        distances_(network.node_count(), kImpossible),
        visits_(network.node_count()) {
    LeastFirst<std::pair<Cost, Id>> queue;
    distances_[target] = 0;
    for (queue.emplace(0, target); !queue.empty();) {
      const auto [distance, node] = take(queue);
      if (distance > distances_[node]) continue;
      for (const Network::Arc& arc : network.arcs(Network::Backward, node)) {
        if (distance + arc.cost >= distances_[arc.node]) continue;
        distances_[arc.node] = distance + arc.cost;
        queue.emplace(distances_[arc.node], arc.node);
      }
    }
    turn.spend(2 * network.arc_count());
  }

  Subnetwork run(std::size_t count) {
    Subnetwork subnetwork;
    needed_ = count + 1;
    for (offer({}); !queue_.empty() && count > 0; --count) {
      const PathClass& best = classes_[take(queue_).second];
      for (std::size_t i = 0; i < best.path.size(); ++i)
        subnetwork.arcs.push_back({node_after(best.path, i), best.path[i].node, best.path[i].fact});
      for (std::size_t shared = best.shared; shared < best.path.size(); ++shared) {
        PathClass rest{{best.path.begin(), best.path.begin() + static_cast<std::ptrdiff_t>(shared)}, shared};
        if (shared == best.shared) rest.banned = best.banned;
        rest.banned.push_back(best.path[shared].fact);
        offer(std::move(rest));
      }
    }
    if (!queue_.empty()) subnetwork.reach = queue_.top().first;
    sort_unique(subnetwork.arcs);
    return subnetwork;
  }

 private:
  /// The paths that begin with the `shared` first arcs of one, and do not go on by a banned fact.
  struct PathClass {
    std::vector<Network::Arc> path;
    std::size_t shared = 0;
    std::vector<Id> banned;
  };
  struct Visit {
    // Each holds the number of the last search in which it was so.
    Id is_blocked = 0;
    Id is_reached = 0;
    Id leads_to_target = 0;
    Cost cost = 0;
    Id from = kNone;
    const Network::Arc* arc = nullptr;
  };

  [[nodiscard]] Id node_after(std::span<const Network::Arc> path, std::size_t steps) const {
    return steps == 0 ? source_ : path[steps - 1].node;
  }

  /// Completes the class's beginning to its best path, and keeps it if there is one.
  void offer(PathClass own) {
    ++search_;
    Cost cost = 0;
    for (std::size_t i = 0; i <= own.shared; ++i) visits_[node_after(own.path, i)].is_blocked = search_;
    for (const Network::Arc& arc : own.path) cost = plus(cost, arc.cost);
    turn_.spend(10 + own.shared);
    const Id start = node_after(own.path, own.shared);
    const Cost most = (best_costs_.size() < needed_ ? kImpossible - 1 : best_costs_.top()) - cost;
    if (!search_from(start, own.banned, most)) return;
    for (Id node = target_; node != start; node = visits_[node].from) own.path.push_back(*visits_[node].arc);
    std::reverse(own.path.begin() + static_cast<std::ptrdiff_t>(own.shared), own.path.end());
    queue_.emplace(plus(cost, visits_[target_].cost), size_of(classes_));
    classes_.push_back(std::move(own));
    best_costs_.push(plus(cost, visits_[target_].cost));
    if (best_costs_.size() > needed_) best_costs_.pop();
  }

  // The target is often walled in by what is blocked. A walk back from it, in step with the search, sees that soon.
  bool search_from(Id start, std::span<const Id> banned, Cost most) {
    LeastFirst<std::pair<Cost, Id>> queue;
    visits_[start].cost = 0;
    visits_[target_].leads_to_target = search_;
    behind_ = {target_};
    bool is_connected = false;
    for (queue.emplace(distances_[start], start); !queue.empty();) {
      const auto [key, node] = take(queue);
      if (node == target_) return true;
      if (key > visits_[node].cost + distances_[node]) continue;
      if (!is_connected && behind_.empty()) return false;
      is_connected = is_connected || walk_back(start, banned);
      turn_.spend(4 + network_.arcs(Network::Forward, node).size());
      for (const Network::Arc& arc : network_.arcs(Network::Forward, node)) {
        Visit& next = visits_[arc.node];
        const Cost cost = plus(visits_[node].cost, arc.cost);
        if (next.is_blocked == search_ || (next.is_reached == search_ && next.cost <= cost)) continue;
        if (cost + distances_[arc.node] > most || (node == start && contains(banned, arc.fact))) continue;
        if (arc.node == target_) most = cost;
        next.is_reached = search_;
        next.cost = cost;
        next.from = node;
        next.arc = &arc;
        queue.emplace(cost + distances_[arc.node], arc.node);
      }
    }
    return false;
  }

  /// Takes one step. Returns whether it has come to the start.
  bool walk_back(Id start, std::span<const Id> banned) {
    const Id node = behind_.back();
    behind_.pop_back();
    for (const Network::Arc& arc : network_.arcs(Network::Backward, node)) {
      if (arc.node == start && !contains(banned, arc.fact)) return true;
      Visit& earlier = visits_[arc.node];
      if (earlier.is_blocked != search_ && std::exchange(earlier.leads_to_target, search_) != search_)
        behind_.push_back(arc.node);
    }
    return false;
  }

  const Network& network_;
  Id source_;
  Id target_;
  Turn& turn_;
  std::vector<Cost> distances_;
  std::vector<Visit> visits_;
  Id search_ = 0;
  std::vector<Id> behind_;
  std::size_t needed_ = 0;                ///< The paths that are asked for, and the one that gives the reach.
  std::priority_queue<Cost> best_costs_;  ///< Of so many of those that were found. A dearer path does not matter.
  std::deque<PathClass> classes_;
  LeastFirst<std::pair<Cost, Id>> queue_;
};

}  // namespace

Subnetwork likeliest_paths(const Network& network, Id source, Id target, std::size_t count, Turn& turn) {
  return PathEnumeration(network, source, target, turn).run(count);
}

}  // namespace haply
