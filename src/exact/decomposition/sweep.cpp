#include <queue>

#include "orders.hpp"

namespace haply {
namespace {

/// The vertices that can be reached, nearest first.
std::vector<Id> breadth_first(const Interactions& graph, Id start) {
  std::vector<bool> is_seen(graph.size());
  std::vector<Id> found{start};
  is_seen[start] = true;
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const Id other : graph.neighbours[found[next]]) {
      if (!is_seen[other]) found.push_back(other);
      is_seen[other] = true;
    }
  }
  return found;
}

class Sweep {
 public:
  Sweep(const Interactions& graph, bool is_greedy, std::mt19937& random)
      : graph_(graph),
        is_greedy_(is_greedy),
        random_(random),
        arrivals_(graph.size(), kNone),
        growth_(graph.size()),
        is_done_(graph.size()) {
    for (Id id = 0; id < graph.size(); ++id) {
      for (const Id other : graph.neighbours[id]) growth_[id] += weight(other);
    }
  }

  void grow_from(Id start, std::vector<Id>& order) {
    if (arrivals_[start] != kNone) return;
    for (arrive(start); !border_.empty();) {
      const Id id = std::get<2>(border_.top());
      border_.pop();
      if (is_done_[id]) continue;
      is_done_[id] = true;
      order.push_back(id);
      std::vector<std::tuple<std::int64_t, Id, Id>> fresh;
      for (const Id other : graph_.neighbours[id]) {
        if (arrivals_[other] == kNone) fresh.emplace_back(growth_[other], random_(), other);
      }
      std::ranges::sort(fresh);
      for (const auto& [growth, luck, other] : fresh) arrive(other);
    }
  }

 private:
  using Candidate = std::tuple<std::int64_t, Id, Id>;

  [[nodiscard]] std::int64_t weight(Id id) const { return std::llround(16 * graph_.bits[id]); }
  void offer(Id id) {
    border_.emplace(is_greedy_ ? growth_[id] - weight(id) : std::min<std::int64_t>(growth_[id], 1), arrivals_[id], id);
  }

  void arrive(Id id) {
    arrivals_[id] = arrival_count_++;
    offer(id);
    for (const Id other : graph_.neighbours[id]) {
      growth_[other] -= weight(id);
      if (arrivals_[other] != kNone && !is_done_[other]) offer(other);
    }
  }

  const Interactions& graph_;
  bool is_greedy_;
  std::mt19937& random_;
  std::vector<Id> arrivals_;  ///< When each vertex joined the border.
  Id arrival_count_ = 0;
  std::vector<std::int64_t> growth_;  ///< The weight of the neighbours that have not yet arrived.
  std::vector<bool> is_done_;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> border_;
};

}  // namespace

std::vector<Id> sweep(const Interactions& graph, bool is_greedy, std::mt19937& random, Budget& budget) {
  std::vector<Id> order;
  if (graph.size() == 0) return order;
  budget.spend(20 * std::uint64_t{graph.size()} + 4 * graph.neighbours.items().size());
  const auto any = [&] { return static_cast<Id>(random() % graph.size()); };
  // A corner is either far from the rest, or has few neighbours.
  Id start = any();
  if (random() % 2 == 0) {
    start = breadth_first(graph, start).back();
  } else {
    for (Id draws = graph.size() >> random() % 4; draws > 0; --draws) {
      start = std::ranges::min(start, any(), {}, [&](Id id) { return graph.neighbours[id].size(); });
    }
  }
  Sweep region(graph, is_greedy, random);
  region.grow_from(start, order);
  for (Id id = 0; id < graph.size(); ++id) region.grow_from(id, order);
  return order;
}

}  // namespace haply
