#pragma once

#include <memory>

#include "orders.hpp"
#include "schedule.hpp"

namespace haply {

/// Looks for a cheap schedule, for as long as that is cheap beside the schedule itself.
class Planner {
 public:
  Planner(CostModel model, Budget& budget);

  /// Tries more orders, until all its work so far comes to `most_work`.
  void improve(double most_work);

  /// Null if every order so far was hopelessly wide.
  [[nodiscard]] const std::shared_ptr<const Schedule>& best() const { return best_; }
  [[nodiscard]] double cost() const { return best_ ? best_->cost : HUGE_VAL; }
  [[nodiscard]] double work() const { return work_; }

 private:
  void try_next_order();
  [[nodiscard]] bool trusts_annealing() const;
  [[nodiscard]] bool can_anneal() const;
  /// Returns false if the next run is too long for now.
  bool try_annealing(double work_left);
  void consider(std::span<const Id> core_order);

  CostModel model_;
  Budget& budget_;
  Core core_;
  std::mt19937 random_;  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must repeat.
  std::shared_ptr<const Schedule> best_;
  double least_bag_total_;
  double work_ = 0;
  double annealing_work_ = 0;
  bool has_annealing_gained_ = false;  ///< In its last run.
  Id trials_ = 0;
  Id sweeps_ = 64;  ///< Of the next run of annealing.
};

}  // namespace haply
