// All marginals from one pass up and one down (Darwiche's differential approach). The root is linear in each probe, so
// its derivative by a probe is the weight of the worlds that pass through it. Nothing is subtracted: each result is
// right to a few roundings for each step, however small it is.
#include "circuit/marginals.hpp"

#include <cfenv>
#include <optional>

#include "circuit/evaluation.hpp"

namespace haply {
namespace {

/// Nothing if it leaves the range of its numbers.
template <typename Number>
std::optional<Marginals> evaluate(const Circuit& circuit, Budget& budget) {
  const auto has_left_range = [] {
    return std::is_same_v<Number, double> && std::fetestexcept(FE_UNDERFLOW | FE_OVERFLOW) != 0;
  };
  std::feclearexcept(FE_UNDERFLOW | FE_OVERFLOW);
  Evaluation<Arithmetic<Number>> evaluation(circuit, budget, !circuit.queries.empty());
  Marginals marginals{evaluation.forward([](const Circuit::Input& input) { return input.weight; })};
  if (has_left_range()) return std::nullopt;
  marginals.probabilities.resize(circuit.queries.size());
  if (circuit.queries.empty() || marginals.evidence.is_zero()) return marginals;
  const std::vector<Number>& derivatives = evaluation.backward();
  if (has_left_range()) return std::nullopt;
  std::vector<Real> sums(circuit.probes.size());
  for (Id list = 0; list < sums.size(); ++list) {
    for (const Id probe : circuit.probes[list]) sums[list] += derivatives[probe];
  }
  for (Id i = 0; i < circuit.queries.size(); ++i) {
    const auto [holding, all, place] = circuit.queries[i];
    marginals.probabilities[i] = std::min(sums[holding] / (all == kNone ? marginals.evidence : sums[all]), Real(1));
  }
  return marginals;
}

}  // namespace

Marginals marginals_of(const Circuit& circuit, Budget& budget) {
  std::optional<Marginals> marginals = evaluate<double>(circuit, budget);
  return marginals ? std::move(*marginals) : evaluate<Real>(circuit, budget).value();
}

std::vector<Real> scalar_values(const Circuit& circuit) {
  std::vector<Real> values(circuit.scalar_count);
  values[Circuit::kOne] = 1;
  for (const Circuit::Input& input : circuit.inputs) values[input.node] = input.weight;
  for (const Circuit::Product& product : circuit.scalar_products)
    values[product.out] += values[product.left] * values[product.right];
  return values;
}

}  // namespace haply
