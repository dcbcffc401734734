#include "inspection.hpp"

#include <fmt/format.h>

#include "base/invariant.hpp"

namespace haply {
namespace {

void check_scalars(const Circuit& circuit) {
  // A scalar is closed once it is an input or has been read.
  std::vector<bool> is_closed(circuit.scalar_count);
  is_closed[Circuit::kZero] = is_closed[Circuit::kOne] = true;
  for (const Circuit::Input& input : circuit.inputs) {
    HAPLY_ASSERT(input.node < circuit.scalar_count && !is_closed[input.node], "an input has a scalar of its own");
    is_closed[input.node] = true;
  }
  for (const auto [out, left, right] : circuit.scalar_products) {
    HAPLY_ASSERT(std::max({out, left, right}) < circuit.scalar_count, "a product is of scalars that exist");
    is_closed[left] = is_closed[right] = true;
    HAPLY_ASSERT(!is_closed[out], "a scalar is complete before it is read");
  }
  for (const Id probe : circuit.probes.items()) HAPLY_ASSERT(probe < circuit.scalar_count, "a probe is a scalar");
  for (const Circuit::Query& query : circuit.queries) {
    HAPLY_ASSERT(query.holding < circuit.probes.size() && (query.all == kNone || query.all < circuit.probes.size()),
                 "a query names lists of probes");
  }
}

void check_step(const Circuit& circuit, const Circuit::Step& step) {
  for (const auto [out, left, right] : step.products) {
    HAPLY_ASSERT(
        out < step.size && left < circuit.size_of_table(step.left) && right < circuit.size_of_table(step.right),
        "a product stays within its tables");
  }
  if (!step.is_dense) return;
  const auto extent = [&](std::size_t Circuit::Axis::*stride) {
    std::size_t size = 1;
    for (const Circuit::Axis& axis : step.axes) size += (axis.size - 1) * (axis.*stride);
    return size;
  };
  HAPLY_ASSERT(
      extent(&Circuit::Axis::out) == step.size && extent(&Circuit::Axis::left) == circuit.size_of_table(step.left) &&
          extent(&Circuit::Axis::right) == (step.right == Circuit::kScalars ? 1 : circuit.size_of_table(step.right)),
      "the axes of a dense step span its tables");
}

}  // namespace

void check_circuit(const Circuit& circuit) {
  check_scalars(circuit);
  std::vector<bool> is_used(circuit.steps.size() + 1);
  for (Id id = 1; id <= circuit.steps.size(); ++id) {
    const Circuit::Step& step = circuit.steps[id - 1];
    for (const Id operand : {step.left, step.right}) {
      HAPLY_ASSERT(operand < id && !is_used[operand], "a step reads earlier tables that are not used up");
      is_used[operand] = operand != Circuit::kScalars;
    }
    check_step(circuit, step);
  }
  HAPLY_ASSERT(!circuit.steps.empty() && circuit.steps.back().size <= 1, "the last table is the root");
}

std::string text_of(const Circuit& circuit) {
  const auto entry = [](Id table, Id place) {
    if (table != Circuit::kScalars) return fmt::format("t{}[{}]", table, place);
    return fmt::format("{}{}", place > Circuit::kOne ? "s" : "", place);
  };
  std::string text;
  const auto list = [&](std::span<const Circuit::Product> products, Id table, Id left, Id right) {
    for (const Circuit::Product& product : products) {
      text += fmt::format("{} += {} * {}\n", entry(table, product.out), entry(left, product.left),
                          entry(right, product.right));
    }
  };
  for (const Circuit::Input& input : circuit.inputs) text += fmt::format("s{} = {}\n", input.node, input.weight);
  list(circuit.scalar_products, Circuit::kScalars, Circuit::kScalars, Circuit::kScalars);
  for (Id id = 1; id <= circuit.steps.size(); ++id) {
    const Circuit::Step& step = circuit.steps[id - 1];
    list(step.products, id, step.left, step.right);
    if (!step.is_dense) continue;
    text += fmt::format("t{} = sum of t{}{}, {} entries from {} axes\n", id, step.left,
                        step.right == Circuit::kScalars ? "" : fmt::format(" * t{}", step.right), step.size,
                        step.axes.size());
  }
  for (const Circuit::Query& query : circuit.queries)
    text += fmt::format("query: derivatives by scalars [{}]\n", fmt::join(circuit.probes[query.holding], ", "));
  return text;
}

}  // namespace haply
