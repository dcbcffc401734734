#pragma once

#include <unordered_map>

#include "dialect/networks/declared_network.hpp"
#include "grounder/grounder.hpp"

namespace haply {

/// The Bayesian and Markov networks that a model was loaded from.
class Networks {
 public:
  explicit Networks(Program& program);

  [[nodiscard]] const std::vector<const DeclaredNetwork*>& all() const { return networks_; }
  /// The variable that an atom gives a state, or null.
  [[nodiscard]] const DeclaredNetwork::Variable* variable_of(Term atom) const;
  /// A query or an observation with each variable and state as the network has it: `dose(1)` may be `dose(1.0)`.
  /// A state that the variable lacks is an error.
  [[nodiscard]] Term resolve(Term goal, Position position, int depth = 0) const;
  /// What must be observed for a Markov network to be itself.
  [[nodiscard]] std::vector<Subject> factors() const;

 private:
  [[nodiscard]] Term state_of(const DeclaredNetwork::Variable& variable, Term given, Position position) const;

  Program& program_;
  std::vector<const DeclaredNetwork*> networks_;
  std::unordered_map<Symbol, const DeclaredNetwork::Variable*> variables_;  ///< By their symbols and their names'.
};

/// What turns the probability of evidence into its weight: 1 unless the model has a Markov network.
Real network_scale(const Program& program);

/// All that `do` forces. A variable of a network in one state is in no other, and one of two states that is ruled out
/// leaves the other. Any other atom is forced alone.
std::vector<std::pair<Term, bool>> forced_by(Engine& engine, const Networks& networks, Term atom, bool value,
                                             Position position);

}  // namespace haply
