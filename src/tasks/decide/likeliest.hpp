#pragma once

#include <functional>

#include "base/budget.hpp"
#include "circuit/circuit.hpp"
#include "haply/real.hpp"

namespace haply {

/// The outcomes of the inputs along the circuit's term with the highest sum of scores. Nothing if all are -infinity.
std::optional<std::vector<Id>> best_term(const Circuit& circuit,
                                         const std::function<double(const Circuit::Input&)>& score, Budget& budget);

/// The highest value of a circuit over all settings of its indicators, which it enters into `queries`.
/// Nothing if the circuit does not suit it, or too many tables are left. See undominated.cpp.
std::optional<Real> best_of_undominated(const Circuit& circuit, Id first_indicator, std::vector<bool>& queries,
                                        Budget& budget);

struct Valuation {
  std::vector<bool> queries;
  Real probability = 1;      ///< Together with the evidence.
  std::vector<Id> outcomes;  ///< Of a whole world: by choice.
};

/// The outcome of most weight, or of least weight above 0. Among equals it is the last.
Id likeliest_outcome(const GroundProgram& program, Id choice, bool wants_least);

// Both may throw ImpossibleEvidence and UndefinedAtom.

/// The likeliest, or the least likely but possible, outcomes of all the problem's choices under which its evidence
/// holds.
Valuation likeliest_world(Problem problem, bool wants_least, Budget& budget);

/// The likeliest values of the queries together, summed over all else.
Valuation likeliest_values(Problem problem, Budget& budget);

}  // namespace haply
