#include "program/analysis/lints.hpp"
#include "state.hpp"
#include "tasks/text/clause_text.hpp"

namespace haply {

std::vector<Warning> Model::check(const Limits& limits) {
  return state_->within(limits, [&] {
    Engine& engine = state_->engine;
    std::vector<Warning> warnings;
    // Finding a line takes as long as the text before it, and nobody reads hundreds.
    constexpr std::size_t kMostWarnings = 100;
    for (auto& [position, message] : lint(engine.program, engine.loader)) {
      if (warnings.size() < kMostWarnings)
        warnings.push_back({std::move(message), engine.program.sources.locate(position)});
    }
    return warnings;
  });
}

std::string Model::as_problog(const Limits& limits) {
  return state_->within(limits, [&] { return program_text(state_->engine.program); });
}

std::vector<std::string> Model::predicates() const {
  const Program& program = state_->engine.program;
  std::vector<std::string> indicators;
  for (const Predicate* predicate : program.modules[kUserModule].predicates) {
    if (predicate->is_defined && !predicate->is_auxiliary())
      indicators.push_back(program.indicator(predicate->functor));
  }
  return indicators;
}

std::vector<std::pair<std::string, std::string>> Model::bindings(const std::string& goal, const std::string& instance) {
  return state_->within({}, [&] {
    Program& program = state_->engine.program;
    Parser parser(program.store, program.operators, "<query>", goal);
    Heap heap(state_->budget);
    std::vector<Term> values;
    const Term general = heap.instantiate(parser.only().term, values);
    std::vector<std::pair<std::string, std::string>> pairs;
    if (!heap.unify(general,
                    heap.instantiate(Parser(program.store, program.operators, "<query>", instance).only().term)))
      return pairs;
    for (Id i = 0; i < values.size(); ++i) {
      const std::string_view name = parser.variable_names()[i];
      if (!name.starts_with('_') && !values[i].follow().is_reference())
        pairs.emplace_back(name, program.write(program.store.intern(values[i])));
    }
    return pairs;
  });
}

}  // namespace haply
