#include "attempt.hpp"

#include "circuit/inspection.hpp"

namespace haply {

Marginals result_of(Circuit circuit, Wanted wanted, Budget& budget) {
  if (checks_stages()) check_circuit(circuit);
  budget.display.show("circuit", [&] { return text_of(circuit); });
  if (wanted == Wanted::Numbers) return marginals_of(circuit, budget);
  Marginals result;
  result.circuits.push_back(std::move(circuit));
  return result;
}

}  // namespace haply
