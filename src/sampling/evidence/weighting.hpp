#pragma once

#include "ground/worlds/block.hpp"
#include "haply/real.hpp"

namespace haply {

/// The natural logarithm of a weight for each world of a block.
using LogWeights = std::array<double, Bits::kLanes>;

/// The number that has this natural logarithm, which must be finite.
Real real_of_log(double logarithm);

/// Likelihood weighting. Each rule of an observed atom may have a switch: an outcome whose choice nothing has read yet.
/// The switches are drawn given that the atom is as observed, and the world weighs how likely that was.
///
///     0.3::cold.  0.001::cough :- cold.  evidence(cough).
///
/// Here the rule's own choice is made to hold, and worlds with a cold weigh 0.001. Where no switch can help, the world
/// is left to contradict the evidence, and the caller rejects it. So each weight is a probability above 0, and weight
/// times chance of being drawn is the probability of each world of the evidence.
///
/// Where the rules of a true atom have several unread outcomes each, one rule is drawn in proportion to their product
/// and made to hold, and the world weighs the sum of those products over the number of rules that hold, as Karp and
/// Luby do.
class Weighting {
 public:
  /// Markov chains need one switch for each rule, since to draw a rule would renew a part of the world at every step.
  enum class Switches { One, All };

  Weighting(const Plan& plan, Switches switches);

  /// Evaluates a block that has just been started.
  void evaluate(Block& block, Random& random, LogWeights& weights) const;
  /// What that costs.
  [[nodiscard]] std::uint64_t work() const { return work_; }
  [[nodiscard]] bool is_switch(Id choice) const { return is_switch_[choice]; }
  /// The least probability of a switch being on, or off.
  [[nodiscard]] double least_factor() const { return least_factor_; }

 private:
  struct Rule {
    Id own_switch = kNone;
    std::vector<Literal> rest;
    /// Where a rule is drawn, in place of its one switch.
    std::vector<Literal> switches;
    double weight = 1;
  };
  struct Observation {
    Id step;  ///< Of the plan, before which it is weighed.
    bool is_true;
    std::vector<Rule> rules;  ///< Sorted by their switches.
    bool draws_rule = false;
  };
  /// The worlds in which the same outcomes of a choice would make the atom true.
  struct Case {
    Bits lanes;
    Bits is_first;  ///< Where it is drawn to be the first that does so.
    Id choice;
    std::vector<Id> firing;
    double on = 0;
    double off = 0;
  };

  bool take_all_switches(Observation& observation, const std::vector<Id>& first_reads) const;
  static void draw_rule(const Observation& observation, Block& block, Random& random, LogWeights& weights);
  void pick_switches(Observation& observation, const std::vector<Id>& first_reads);
  std::vector<Case> cases_of(const Observation& observation, Block& block) const;
  void make_true(std::vector<Case>& cases, Block& block, Random& random, LogWeights& weights) const;
  void restrict(const Case& own, bool fires, Bits lanes, Block& block, Random& random) const;

  const GroundProgram& program_;
  std::vector<Observation> observations_;
  std::vector<bool> is_switch_ = std::vector<bool>(program_.choice_count());
  std::uint64_t work_ = 0;
  double least_factor_ = 1;
};

/// Adds what the evidence plainly implies to it, such as the body of an observed atom's only rule.
void propagate_evidence(Problem& problem);

}  // namespace haply
