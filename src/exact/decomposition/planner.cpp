#include "planner.hpp"

#include "annealing.hpp"

namespace haply {
namespace {

constexpr double kHopeless = 0x1p200;
constexpr Id kMostTrials = 3000;
constexpr Id kOrdersBeforeAnnealing = 8;
constexpr Id kMostSweeps = 1 << 18;

}  // namespace

Planner::Planner(CostModel model, Budget& budget)
    : model_(std::move(model)), budget_(budget), least_bag_total_(kHopeless) {
  std::vector<double> bits;
  for (const double states : model_.states) bits.push_back(std::log2(states));
  core_ = core_of(Interactions(model_.scopes, std::move(bits)), budget_);
  try_next_order();
}

void Planner::improve(double most_work) {
  while (core_.graph.size() > 0) {
    // Annealing that is only being tried out takes nothing away from the orders.
    const bool favours_annealing = trusts_annealing() || has_annealing_gained_;
    const double counted = favours_annealing ? work_ : work_ - annealing_work_;
    const double work_left = std::min(most_work, cost() * model_.worth_of_planning) - counted;
    if (work_left <= 0) return;
    const bool has_orders_left = trials_ < kMostTrials;
    if (can_anneal() && (!has_orders_left || annealing_work_ < (favours_annealing ? 0.8 : 0.1) * work_)) {
      if (try_annealing(work_left)) continue;
      if (favours_annealing) return;
    }
    if (!has_orders_left) return;
    try_next_order();
  }
}

// Its moves take tables to be full. For sparse ones it must first prove its worth, unless planning is cheap.
bool Planner::trusts_annealing() const { return model_.rows.empty() || model_.worth_of_planning > 1; }

bool Planner::can_anneal() const {
  return best_ && trials_ >= kOrdersBeforeAnnealing && sweeps_ <= kMostSweeps && !contains(model_.is_late, true);
}

bool Planner::try_annealing(double work_left) {
  if (kWorkPerMove * sweeps_ * model_.scopes.size() > 2 * work_left) return false;
  const std::uint64_t before = budget_.work();
  Random random(sweeps_);
  Schedule candidate = anneal(model_, *best_, sweeps_, random, budget_);
  has_annealing_gained_ = candidate.cost * (trusts_annealing() ? 1 : 1.5) < cost();
  if (has_annealing_gained_) best_ = std::make_shared<const Schedule>(std::move(candidate));
  sweeps_ += sweeps_ / 2;
  annealing_work_ += static_cast<double>(budget_.work() - before);
  work_ += static_cast<double>(budget_.work() - before);
  return true;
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
  if (candidate.cost >= most_cost) return;
  if (contains(model_.is_late, true)) {
    // An order that keeps the late variables for last is worth some times the cost.
    const double fair_cost = 16 * candidate.cost + 1e6;
    std::stable_partition(order.begin(), order.end(), [&](Id variable) { return !model_.is_late[variable]; });
    if (Schedule kept = schedule(model_, order, fair_cost, budget_); kept.cost < fair_cost) candidate = std::move(kept);
  }
  if (candidate.cost < most_cost) best_ = std::make_shared<const Schedule>(std::move(candidate));
}

}  // namespace haply
