#include <fmt/core.h>

#include "exact/strategies.hpp"
#include "well_founded.hpp"

namespace haply {
namespace {

class Diagrams : public Attempt {
 public:
  Diagrams(const Problem& problem, ChoiceOrder order, Wanted wanted)
      : problem_(problem), order_(order), wanted_(wanted) {}

  Marginals run(Turn& turn) override {
    if (!model_) {
      turn.require(10.0 * static_cast<double>(problem_.program.size()));
      turn.budget().spend(4 * problem_.program.size());
      model_.emplace(problem_, order_ == ChoiceOrder::DepthFirst ? choices_depth_first(problem_)
                                                                 : choices_breadth_first(problem_));
    }
    const std::vector<Bdd> sets = model_->build(turn);
    Circuit circuit;
    const std::vector<Id> weights = model_->worlds().weigh(sets, circuit, turn.budget());
    // Each query adds its weight times a probe that is zero: the root stays that of the evidence.
    const Id root = circuit.add_scalar();
    circuit.accumulate(root, weights[0]);
    for (const Id weight : std::span(weights).subspan(1)) {
      const Id probe = circuit.add_scalar();
      circuit.accumulate(root, probe, weight);
      circuit.queries.push_back({circuit.probes.add({&probe, 1}), kNone});
    }
    circuit.end_with(root);
    return result_of(std::move(circuit), wanted_, turn.budget());
  }

  [[nodiscard]] std::string describe() const override {
    return fmt::format("decision diagrams of {} nodes", model_ ? model_->worlds().bdds.node_count() : 0);
  }
  [[nodiscard]] Term bottleneck() const override { return model_ ? model_->current() : Term(); }

 private:
  const Problem& problem_;
  ChoiceOrder order_;
  Wanted wanted_;
  std::optional<WellFoundedModel> model_;
};

}  // namespace

std::unique_ptr<Attempt> attempt_diagrams(const Problem& problem, ChoiceOrder order, Wanted wanted) {
  return std::make_unique<Diagrams>(problem, order, wanted);
}

}  // namespace haply
