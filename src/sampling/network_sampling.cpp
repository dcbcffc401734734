#include "sampling/network_sampling.hpp"

#include "base/random.hpp"

namespace haply {
namespace {

constexpr std::uint64_t kWorldsPerBlock = 32;

class Search {
 public:
  explicit Search(const Network& network) : network_(network), marks_(network.node_count()) {}

  /// An arc's fate is a function of the world and its fact, so all searches of one world agree.
  bool connects(Id source, Id target, std::uint64_t world, Budget& budget) {
    if (source == kNone || target == kNone) return false;
    for (Side& side : sides_) {
      for (const Id node : side.reached) marks_[node] = 0;
      side.clear();
    }
    reach(Network::Forward, source);
    reach(Network::Backward, target);
    while (sides_[0].has_work() && sides_[1].has_work()) {
      const auto direction = sides_[0].work <= sides_[1].work ? Network::Forward : Network::Backward;
      Side& side = sides_[direction];
      if (side.arcs.empty()) side.arcs = network_.arcs(direction, side.reached[side.next++]);
      const std::span<const Network::Arc> some = side.arcs.first(std::min<std::size_t>(side.arcs.size(), 64));
      side.arcs = side.arcs.subspan(some.size());
      side.work += some.size() + 1;
      budget.spend(some.size() + 1);
      for (const Network::Arc& arc : some) {
        if (marks_[arc.node] == 1 + direction || !is_present(arc, world)) continue;
        if (marks_[arc.node] != 0) return true;
        reach(direction, arc.node);
      }
    }
    return false;
  }

 private:
  struct Side {
    std::vector<Id> reached;
    std::size_t next = 0;
    std::span<const Network::Arc> arcs;
    std::size_t work = 0;

    [[nodiscard]] bool has_work() const { return next < reached.size() || !arcs.empty(); }
    void clear() {
      reached.clear();
      next = work = 0;
      arcs = {};
    }
  };

  static bool is_present(const Network::Arc& arc, std::uint64_t world) {
    return Random(world, arc.fact).uniform() < probability_at(arc.cost);
  }
  void reach(Network::Direction direction, Id node) {
    marks_[node] = 1 + direction;
    sides_[direction].reached.push_back(node);
  }

  const Network& network_;
  std::vector<std::uint8_t> marks_;
  std::array<Side, 2> sides_;
};

}  // namespace

Sampler network_sampler(const Network& network, std::vector<Connection> queries, std::uint64_t seed) {
  const auto make_source = [&network, queries = std::move(queries), seed](Budget&) -> Sampler::Source {
    return [search = Search(network), queries, seed](std::uint64_t block, std::uint64_t most, Budget& budget) mutable {
      const std::uint64_t count = std::min(most, kWorldsPerBlock);
      Tally tally = Tally::of(count, count);
      for (const auto [source, target, is_negated] : queries) {
        Random worlds(seed, block);
        double hits = 0;
        for (std::uint64_t i = 0; i < count; ++i)
          hits += search.connects(source, target, worlds(), budget) != is_negated ? 1 : 0;
        tally.hits.emplace_back(hits);
        budget.spend(count);
      }
      return tally;
    };
  };
  return {.method = "program sampling, by searching the network from both ends",
          .make_source = make_source,
          .patience = 1 << 24};
}

}  // namespace haply
