#include "circuit/tape.hpp"

#include "circuit/vector_widths.hpp"

namespace haply {
namespace {

/// Adds sums to a tape that has all its leaves, and leaves out what is plain or unused.
class TapeBuilder {
 public:
  TapeBuilder(Tape& tape, Budget& budget) : tape_(tape), budget_(budget) {}

  void add_term(Id left, Id right) {
    if (left != Circuit::kZero && right != Circuit::kZero)
      terms_.push_back({std::max(left, right), std::min(left, right)});
  }
  /// The node of the terms since the last call.
  Id end_sum() {
    budget_.spend(1 + terms_.size());
    const bool is_alias = terms_.size() == 1 && terms_[0].right == Circuit::kOne;
    const Id node = terms_.empty() ? Circuit::kZero : is_alias ? terms_[0].left : tape_.first_sum() + sums_.add(terms_);
    terms_.clear();
    return node;
  }

  void finish(Id root) {
    const Id first = tape_.first_sum();
    std::vector<Id> numbers = identity(first);
    numbers.resize(first + sums_.size(), kNone);
    if (root >= first) numbers[root] = 0;
    for (Id id = sums_.size(); id-- > 0;) {
      for (const auto [left, right] : numbers[first + id] == kNone ? std::span<const Tape::Product>() : sums_[id]) {
        for (const Id operand : {left, right}) numbers[operand] = operand < first ? operand : 0;
      }
    }
    for (Id id = 0; id < sums_.size(); ++id) {
      if (numbers[first + id] == kNone) continue;
      for (const auto [left, right] : sums_[id]) tape_.sums.push({numbers[left], numbers[right]});
      numbers[first + id] = first + tape_.sums.close();
    }
    tape_.root = numbers[root];
  }

 private:
  Tape& tape_;
  Budget& budget_;
  Lists<Tape::Product> sums_;
  std::vector<Tape::Product> terms_;
};

/// Returns the node of each scalar that is a leaf.
std::vector<Id> add_leaves(const Circuit& circuit, Tape& tape) {
  std::vector<Id> nodes(circuit.scalar_count, kNone);
  const auto add = [&](Id scalar, Tape::Leaf leaf) {
    if (nodes[scalar] != kNone) return;
    nodes[scalar] = tape.first_sum();
    tape.leaves.push_back(leaf);
  };
  nodes[Circuit::kZero] = Circuit::kZero;
  nodes[Circuit::kOne] = Circuit::kOne;
  for (const Circuit::Input& input : circuit.inputs) add(input.node, {input.outcome, input.weight});
  for (const Id probe : circuit.probes.items()) add(probe, {kNone, 0});
  for (const Circuit::Product& product : circuit.scalar_products) {
    if (nodes[product.out] != kNone) tape.leaves[nodes[product.out] - Tape::kFirstLeaf].weight = 1;
  }
  for (const Circuit::Query& query : circuit.queries) {
    tape.probes.add(select(nodes, circuit.probes[query.holding]));
    tape.places.push_back(query.place);
  }
  return nodes;
}

Id add_sums(const Circuit& circuit, std::vector<Id> scalars, TapeBuilder& builder, Budget& budget) {
  std::vector<std::vector<Id>> tables{std::move(scalars)};
  const auto scalar_terms = by_out(circuit.scalar_products, circuit.scalar_count);
  for (Id scalar = 0; scalar < circuit.scalar_count; ++scalar) {
    if (tables[0][scalar] != kNone) continue;
    for (const auto& [left, right] : scalar_terms[scalar]) builder.add_term(tables[0][left], tables[0][right]);
    tables[0][scalar] = builder.end_sum();
  }
  std::vector<std::pair<std::size_t, std::size_t>> operands;
  for (const Circuit::Step& step : circuit.steps) {
    budget.reserve(32.0 * static_cast<double>(step.size));
    const auto terms = by_out(step.products, step.is_dense ? 0 : step.size);
    std::vector<Id> table(step.size);
    for (Id entry = 0; entry < table.size(); ++entry) {
      if (step.is_dense) {
        step.list_operands(entry, operands);
      } else {
        operands.assign(terms[entry].begin(), terms[entry].end());
      }
      for (const auto& [left, right] : operands) builder.add_term(tables[step.left][left], tables[step.right][right]);
      table[entry] = builder.end_sum();
    }
    for (const Id used : {step.left, step.right}) {
      if (used != Circuit::kScalars) tables[used] = std::vector<Id>();
    }
    tables.push_back(std::move(table));
  }
  return tables.back().empty() ? Circuit::kZero : tables.back()[0];
}

HAPLY_FOR_EACH_VECTOR_WIDTH void sweep_up(const Tape& tape, Lanes* values) { tape.forward(values); }
HAPLY_FOR_EACH_VECTOR_WIDTH void sweep_down(const Tape& tape, const Lanes* values, Lanes* derivatives) {
  tape.backward(values, derivatives);
}

}  // namespace

Tape tape_of(std::span<const Circuit> circuits, Budget& budget) {
  Tape tape;
  std::vector<std::vector<Id>> scalars;
  for (const Circuit& circuit : circuits) scalars.push_back(add_leaves(circuit, tape));
  TapeBuilder builder(tape, budget);
  Id root = Circuit::kOne;
  for (Id i = 0; i < circuits.size(); ++i) {
    builder.add_term(root, add_sums(circuits[i], std::move(scalars[i]), builder, budget));
    root = builder.end_sum();
  }
  builder.finish(root);
  return tape;
}

Tape without_constants(const Tape& tape, Budget& budget) {
  Tape result{.leaves = tape.leaves};
  TapeBuilder builder(result, budget);
  std::vector<Id> nodes{Circuit::kZero, Circuit::kOne};
  for (const Tape::Leaf& leaf : tape.leaves)
    nodes.push_back(leaf.weight == 0 ? Circuit::kZero : leaf.weight == 1 ? Circuit::kOne : size_of(nodes));
  for (Id id = 0; id < tape.sums.size(); ++id) {
    for (const auto [left, right] : tape.sums[id]) builder.add_term(nodes[left], nodes[right]);
    nodes.push_back(builder.end_sum());
  }
  builder.finish(nodes[tape.root]);
  return result;
}

void forward_in_lanes(const Tape& tape, Lanes* values) { sweep_up(tape, values); }
void backward_in_lanes(const Tape& tape, const Lanes* values, Lanes* derivatives) {
  sweep_down(tape, values, derivatives);
}

}  // namespace haply
