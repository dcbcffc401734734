#include "planner.hpp"

namespace haply {
namespace {

constexpr double kHopeless = 0x1p200;
constexpr double kCostPerPlanning = 5;
constexpr Id kMostTrials = 3000;

}  // namespace

Planner::Planner(CostModel model, Budget& budget)
    : model_(std::move(model)), budget_(budget), least_bag_total_(kHopeless) {
  std::vector<double> bits;
  for (const double states : model_.states) bits.push_back(std::log2(states));
  core_ = core_of(Interactions(model_.scopes, std::move(bits)), budget_);
  try_next_order();
}

void Planner::improve(double most_work) {
  while (core_.graph.size() > 0 && trials_ < kMostTrials && work_ < std::min(most_work, cost() / kCostPerPlanning))
    try_next_order();
}

void Planner::try_next_order() {
  const std::uint64_t before = budget_.work();
  const Id trial = trials_++;
  if (trial % 2 == 1 && (trial < 64 || trial % 8 == 1)) {
    consider(sweep(core_.graph, random_() % 3 != 0, random_, budget_));
  } else {
    const GreedyStyle style{.weighs_edges = trial == 0 || random_() % 2 == 0,
                            .noise = trial == 0 ? 0 : std::ldexp(0.1, static_cast<int>(random_() % 5))};
    // Sparse tables can make an order with larger bags the cheaper one.
    const Order order =
        min_fill(core_.graph, style, least_bag_total_ * (model_.rows.empty() ? 1.2 : 4), random_, budget_);
    if (order.vertices.size() == core_.graph.size()) {
      least_bag_total_ = std::min(least_bag_total_, order.cost);
      consider(order.vertices);
    }
  }
  work_ += static_cast<double>(budget_.work() - before);
}

void Planner::consider(std::span<const Id> core_order) {
  std::vector<Id> order = core_.eliminated;
  for (const Id vertex : core_order) order.push_back(core_.variables[vertex]);
  const double most_cost = std::min(cost(), kHopeless);
  Schedule candidate = schedule(model_, order, most_cost, budget_);
  if (candidate.cost < most_cost) best_ = std::make_shared<const Schedule>(std::move(candidate));
}

}  // namespace haply
