#pragma once

#include <cmath>
#include <vector>

#include "base/cost.hpp"
#include "base/id_table.hpp"
#include "ground/ground_program.hpp"
#include "prolog/machine/machine.hpp"

namespace haply {

/// How far grounding goes. An open atom stands for what lies beyond.
struct Cutoff {
  /// A recursive call is not made if the derivation that leads to it costs more.
  Cost cost = kImpossible;
  /// Unless 0, a question of reachability is grounded from so many arcs at each end.
  std::size_t arc_count = 0;
  /// Whether that grounding should give upper bounds too.
  bool wants_cuts = false;
  /// Beyond so much work it throws Turn::Over.
  double allowance = HUGE_VAL;
};

/// The policy that grounds within a cutoff.
class Exploration : public CutoffPolicy {
 public:
  explicit Exploration(Machine& machine)
      : machine_(machine), engine_(machine.engine), store_(machine.store), ground_(machine.ground) {}

  /// It holds for the goals that the machine solves from now on.
  void set_cutoff(const Cutoff& cutoff);
  /// No proof that needs an open atom costs less.
  [[nodiscard]] Cost reach() const { return reach_; }

  std::optional<Literal> instead_of_call(Predicate& predicate, Term goal, bool may_stop) override;
  std::optional<Literal> instead_of_answer(Id id) override;
  void note_proof(Literal answer, bool is_first) override;
  [[nodiscard]] bool is_partial() const override { return open_ != kNever; }

 private:
  [[nodiscard]] bool weighs_calls() const { return cutoff_.cost < kImpossible; }
  Literal open_beyond(Cost reach);
  Cost cost_of_assumed();
  Cost cost_of_derivation();
  std::optional<Literal> connection(Predicate& predicate, Term goal);
  Literal ground_subnetwork(Network& network, Term goal, Position position);

  Machine& machine_;
  Engine& engine_;
  Store& store_;
  GroundProgram& ground_;
  Cutoff cutoff_;
  Literal open_ = kNever;
  Cost reach_ = kImpossible;
  std::vector<Cost> call_costs_;  ///< By table.
  std::vector<Cost> atom_costs_;
  KeyNumbering connections_;  ///< The goals that were grounded from a network, with their predicates.
  std::vector<Literal> connection_literals_;
  std::vector<Literal> body_;
};

}  // namespace haply
