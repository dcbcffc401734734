#pragma once

#include "circuit/tape.hpp"
#include "query_state.hpp"

namespace haply {

/// A circuit for each of some ground goals: exact, or of some of its proofs.
class ExampleCircuits {
 public:
  /// May change the weights of a goal's program before its proofs are picked.
  using Reweigh = std::function<void(GroundProgram& program, const std::vector<OutcomeSource>& sources)>;

  struct Compiled {
    Tape tape;  ///< Its leaves name atoms of `program`, and serve for any weights.
    const GroundProgram* program;
    const std::vector<OutcomeSource>* sources;
  };

  ExampleCircuits(Context& context, std::vector<Subject> goals, Labels labels, Method method, std::size_t proof_count);

  /// By goal, for those that differ. A later call picks the proofs anew.
  /// `learned` is as in a Cutoff, and agrees with `reweigh`.
  std::vector<Compiled> compile(const Reweigh& reweigh, const std::function<double(Id disjunction)>& learned = {});
  [[nodiscard]] Id place_of(Term goal) const { return places_.find(goal.bits()); }

 private:
  Tape tape_for(QueryState& search, Budget& budget) const;

  Context& context_;
  Goals goals_;
  Labels labels_;
  Method method_;
  SelectionRule rule_;
  KeyNumbering places_;
  std::deque<QueryState> searches_;
};

/// The first arguments of a predicate's solutions, which must be ground goals.
std::vector<Subject> goals_of(Context& context, const char* predicate, Labels labels = Labels::Probabilities);
void require_ground(const Program& program, const Subject& example);

}  // namespace haply
