#pragma once

#include "grounder.hpp"

namespace haply {

/// Grounds ever more of a program that may be infinite, or far larger than its likely part.
/// Attempts at the whole take turns with rounds that stop unlikely derivations, and each gets about as much work.
class Deepening {
 public:
  /// Of the cutoff it sets the cost, the arcs and the allowance itself.
  Deepening(Engine& engine, Cutoff cutoff, Labels labels);

  /// More than the call before gave.
  Grounding next(const Goals& goals);

 private:
  std::optional<Grounding> ground(const Goals& goals, Cost cost, double allowance);

  Engine& engine_;
  Cutoff cutoff_;
  Labels labels_;
  static constexpr std::size_t kFewestArcs = 64;
  std::size_t arc_count_ = kFewestArcs;
  bool may_stop_ = true;
  double whole_allowance_;
  double work_since_whole_ = HUGE_VAL;
  double last_work_ = 0;
  double tolerance_ = 8;  ///< How many times the last round's work the next may take.
  Cost cost_ = 0;
  Cost step_ = cost_of(0.25);
};

/// Work that grounds any query whose cost is about in proportion to the program's rows.
double work_to_ground(const Program& program);

}  // namespace haply
