#pragma once

#include <cmath>
#include <vector>

#include "base/cost.hpp"
#include "base/id_table.hpp"
#include "ground/ground_program.hpp"

namespace haply {

/// How far grounding goes. An open atom stands for what lies beyond.
struct Cutoff {
  /// Thrown when a goal that was cut short is needed whole, as by findall.
  struct NeedsWhole {};

  /// A recursive call is not made if the derivation that leads to it costs more.
  Cost cost = kImpossible;
  /// Unless 0, a question of reachability is grounded from so many arcs at each end.
  std::size_t arc_count = 0;
  /// Whether that grounding should give upper bounds too.
  bool wants_cuts = false;
  /// Beyond so much work it throws Turn::Over.
  double allowance = HUGE_VAL;
};

/// What a machine keeps while it works within a cutoff.
struct Exploration {
  Cutoff cutoff;
  Literal open = kNever;
  /// No proof that needs the open atom costs less.
  Cost reach = kImpossible;
  std::vector<Cost> call_costs;  ///< By table.
  std::vector<Cost> atom_costs;
  KeyNumbering connections;  ///< The goals that were grounded from a network, with their predicates.
  std::vector<Literal> connection_literals;

  [[nodiscard]] bool weighs_calls() const { return cutoff.cost < kImpossible; }
  [[nodiscard]] bool is_partial() const { return open != kNever; }
};

}  // namespace haply
