// Greedy elimination orders. Eliminating a vertex joins all its neighbours, and they are its bag; min-fill takes the
// vertex that needs the fewest new edges. On a cycle each step needs one, and every bag has three vertices:
// treewidth 2. Any order gives the right answer, so nothing here bears on more than the cost.
#include <queue>

#include "base/id_table.hpp"
#include "orders.hpp"

namespace haply {
namespace {

/// A graph from which vertices are eliminated. It keeps for each the weight of the edges that this would add.
class FillGraph {
 public:
  FillGraph(const Interactions& graph, bool weighs_edges, Budget& budget)
      : bits_(graph.bits), budget_(budget), vertices_(graph.size()), is_touched_(graph.size()) {
    for (Id id = 0; id < graph.size(); ++id) {
      vertices_[id].weight = weighs_edges ? std::llround(std::exp2(std::min(bits_[id], 10.0))) : 1;
      vertices_[id].neighbours.reserve(2 * graph.neighbours[id].size());
      touch(id);
    }
    for (Id id = 0; id < graph.size(); ++id) {
      for (const Id other : graph.neighbours[id]) {
        if (other < id) connect(other, id);
      }
    }
  }

  [[nodiscard]] bool is_gone(Id id) const { return vertices_[id].is_gone; }
  [[nodiscard]] std::int64_t fill(Id id) const { return vertices_[id].fill; }
  [[nodiscard]] Id degree(Id id) const { return vertices_[id].degree; }
  [[nodiscard]] double bag_bits(Id id) const { return bits_[id] + vertices_[id].neighbour_bits; }

  const std::vector<Id>& neighbours(Id id) {
    Vertex& vertex = vertices_[id];
    if (vertex.neighbours.size() > vertex.degree)
      std::erase_if(vertex.neighbours, [&](Id other) { return is_gone(other); });
    return vertex.neighbours;
  }

  void eliminate(Id id) {
    const std::vector<Id> bag = neighbours(id);
    Vertex& vertex = vertices_[id];
    for (std::size_t i = 0; i < bag.size() && vertex.fill > 0; ++i) {
      for (std::size_t j = 0; j < i; ++j) connect(bag[i], bag[j]);
    }
    vertex.is_gone = true;
    for (const Id other : bag) {
      Vertex& neighbour = vertices_[other];
      neighbour.neighbour_weight -= vertex.weight;
      neighbour.fill -= vertex.weight * (neighbour.neighbour_weight - (vertex.neighbour_weight - neighbour.weight));
      neighbour.neighbour_bits -= bits_[id];
      --neighbour.degree;
      touch(other);
    }
    budget_.spend(8 + 4 * bag.size());
  }

  /// Calls `visit` for each vertex that has changed since the last call.
  template <typename Visit>
  void for_each_touched(Visit visit) {
    for (const Id id : touched_) {
      is_touched_[id] = false;
      if (!is_gone(id)) visit(id);
    }
    touched_.clear();
  }

 private:
  struct Vertex {
    std::vector<Id> neighbours;  ///< Some may be gone.
    std::int64_t weight = 1;
    std::int64_t neighbour_weight = 0;
    std::int64_t fill = 0;
    double neighbour_bits = 0;
    Id degree = 0;
    bool is_gone = false;
  };

  static std::uint64_t edge(Id a, Id b) { return pair_key(std::min(a, b), std::max(a, b)); }

  void touch(Id id) {
    if (!is_touched_[id]) touched_.push_back(id);
    is_touched_[id] = true;
  }

  void connect(Id a, Id b) {
    budget_.spend(1);
    if (!edges_.insert(edge(a, b)).second) return;
    if (degree(a) > degree(b)) std::swap(a, b);
    std::int64_t common = 0;
    for (const Id other : neighbours(a)) {
      if (edges_.find(edge(other, b)) == kNone) continue;
      common += vertices_[other].weight;
      vertices_[other].fill -= vertices_[a].weight * vertices_[b].weight;
      touch(other);
    }
    budget_.spend(4 + degree(a));
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      Vertex& vertex = vertices_[from];
      vertex.fill += vertices_[to].weight * (vertex.neighbour_weight - common);
      vertex.neighbour_weight += vertices_[to].weight;
      vertex.neighbour_bits += bits_[to];
      vertex.neighbours.push_back(to);
      ++vertex.degree;
    }
  }

  const std::vector<double>& bits_;
  Budget& budget_;
  std::vector<Vertex> vertices_;
  KeyNumbering edges_;
  std::vector<bool> is_touched_;
  std::vector<Id> touched_;
};

/// Eliminates the vertex of least score, for as long as `accepts` agrees.
template <typename Score, typename Accepts>
void eliminate_greedily(FillGraph& graph, Score score, Accepts accepts) {
  using Candidate = std::pair<double, Id>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
  for (;;) {
    graph.for_each_touched([&](Id id) { queue.emplace(score(id), id); });
    while (!queue.empty() && (graph.is_gone(queue.top().second) || queue.top().first != score(queue.top().second)))
      queue.pop();
    if (queue.empty() || !accepts(queue.top().second)) return;
    graph.eliminate(queue.top().second);
  }
}

}  // namespace

Interactions::Interactions(const Lists<Id>& scopes, std::vector<double> bits) : bits(std::move(bits)) {
  std::vector<std::pair<Id, Id>> pairs;
  for (Id factor = 0; factor < scopes.size(); ++factor) {
    for (const Id a : scopes[factor]) {
      for (const Id b : scopes[factor]) {
        if (a != b) pairs.emplace_back(a, b);
      }
    }
  }
  sort_unique(pairs);
  neighbours = Graph::group(size_of(this->bits), pairs);
}

Core core_of(const Interactions& graph, Budget& budget) {
  FillGraph rest(graph, false, budget);
  const auto is_safe = [&](Id id) {
    if (rest.fill(id) == 0) return true;
    return rest.degree(id) == 2 &&
           std::ranges::any_of(rest.neighbours(id), [&](Id other) { return graph.bits[other] <= graph.bits[id]; });
  };
  Core core;
  const auto score = [&](Id id) {
    return is_safe(id) ? 1e6 * static_cast<double>(rest.fill(id)) + rest.bag_bits(id) : HUGE_VAL;
  };
  eliminate_greedily(rest, score, [&](Id id) {
    if (is_safe(id)) core.eliminated.push_back(id);
    return is_safe(id);
  });
  std::vector<Id> numbers(graph.size());
  for (Id id = 0; id < graph.size(); ++id) {
    numbers[id] = size_of(core.variables);
    if (!rest.is_gone(id)) core.variables.push_back(id);
  }
  for (const Id id : core.variables) {
    for (const Id other : rest.neighbours(id)) core.graph.neighbours.push(numbers[other]);
    core.graph.neighbours.close();
    core.graph.bits.push_back(graph.bits[id]);
  }
  return core;
}

Order min_fill(const Interactions& graph, GreedyStyle style, double most_cost, std::mt19937& random, Budget& budget) {
  FillGraph rest(graph, style.weighs_edges, budget);
  std::vector<double> luck(graph.size());
  for (double& draw : luck) draw = std::ldexp(random(), -32);
  const auto score = [&](Id id) {
    const double tie_break = style.noise == 0 ? rest.bag_bits(id) + luck[id] / 64 : luck[id];
    return static_cast<double>(rest.fill(id)) * (1 + style.noise * luck[id]) + tie_break / 1024;
  };
  Order order;
  eliminate_greedily(rest, score, [&](Id id) {
    order.cost += std::exp2(rest.bag_bits(id));
    if (order.cost <= most_cost) order.vertices.push_back(id);
    return order.cost <= most_cost;
  });
  return order;
}

std::vector<Id> places_in_decomposition(const Lists<Id>& scopes, Id variable_count, Budget& budget) {
  constexpr Id kWidestBag = 64;
  const Interactions graph(scopes, std::vector<double>(variable_count, 1));
  FillGraph rest(graph, false, budget);
  std::vector<Id> order;
  Lists<Id> bags;
  const auto score = [&](Id id) { return static_cast<double>(rest.fill(id)) + rest.bag_bits(id) / 1024; };
  eliminate_greedily(rest, score, [&](Id id) {
    if (rest.degree(id) > kWidestBag) return false;
    order.push_back(id);
    bags.add(rest.neighbours(id));
    return true;
  });
  for (Id id = 0; id < variable_count; ++id) {
    if (!rest.is_gone(id)) order.push_back(id);
  }
  std::vector<Id> ranks(variable_count);
  for (Id rank = 0; rank < variable_count; ++rank) ranks[order[rank]] = rank;
  // By rank: the parent in the tree of bags, under one more root; and the size of each subtree.
  std::vector<Id> parents(variable_count, variable_count);
  std::vector<Id> sizes(variable_count + 1, 1);
  for (Id rank = 0; rank < variable_count; ++rank) {
    for (const Id other : rank < bags.size() ? bags[rank] : std::span<const Id>())
      parents[rank] = std::min(parents[rank], ranks[other]);
    sizes[parents[rank]] += sizes[rank];
  }
  std::vector<Id> next_start(variable_count + 1);
  std::vector<Id> places(variable_count);
  for (Id rank = variable_count; rank-- > 0;) {
    next_start[rank] = next_start[parents[rank]];
    next_start[parents[rank]] += sizes[rank];
    places[order[rank]] = next_start[rank] + sizes[rank] - 1;
  }
  return places;
}

}  // namespace haply
