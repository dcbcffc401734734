#include <fmt/format.h>

#include "api/state.hpp"
#include "engine/inference.hpp"

namespace haply {

std::string_view name_of(Guarantee /*guarantee*/) { return "exact"; }

Inference Model::infer(const InferOptions& options, const Limits& limits) {
  return state_->within(limits, [&] {
    constexpr std::size_t kMostMethodsShown = 4;
    Program& program = state_->engine.program;
    const Grounding grounding = state_->ground(options.question);
    const Stopwatch watch;
    ExactOptions exact{options.strategy};
    std::vector<std::string> methods;
    if (state_->on_stage) exact.on_part = [&](const std::string& method) { methods.push_back(method); };
    const Marginals marginals = infer_exactly(program, grounding, exact);
    state_->report("solve", watch, [&] {
      const auto shown = std::span(methods).first(std::min(methods.size(), kMostMethodsShown));
      return fmt::format("{}{}", fmt::join(shown, "; "),
                         shown.size() < methods.size() ? fmt::format("; ... ({} parts)", methods.size()) : "");
    });
    Inference inference{.evidence = marginals.evidence};
    LineCounter lines(program.sources);
    for (Id i = 0; i < grounding.queries.size(); ++i) {
      const Real value = marginals.probabilities[i];
      const auto [line, column] = lines.line_and_column(grounding.queries[i].position);
      inference.answers.push_back(
          {program.write(grounding.queries[i].term), value, value, value, Guarantee::Exact, line, column});
      state_->budget.spend(20);
    }
    return inference;
  });
}

}  // namespace haply
