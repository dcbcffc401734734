#pragma once

#include <vector>

#include "base/budget.hpp"
#include "circuit/circuit.hpp"
#include "haply/real.hpp"

namespace haply {

struct Marginals {
  Real evidence = 1;
  /// Of each query, given the evidence. They mean nothing if that is impossible.
  std::vector<Real> probabilities;
  /// In place of both, where circuits were asked for. Their queries say which of the problem's they are.
  std::vector<Circuit> circuits;
};

/// With the weights that the circuit was made with. It works in doubles, and again in Reals if those underflow.
Marginals marginals_of(const Circuit& circuit, Budget& budget);

/// The value of each scalar.
std::vector<Real> scalar_values(const Circuit& circuit);

}  // namespace haply
