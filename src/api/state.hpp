#pragma once

#include <new>

#include "engine/grounder.hpp"
#include "haply/model.hpp"

namespace haply {

struct Model::State {
  explicit State(ModelOptions options);

  /// Runs one call of the API under its limits.
  template <typename Work>
  auto within(const Limits& limits, Work work) {
    budget.start(limits);
    try {
      return work();
    } catch (const std::bad_alloc&) {
      throw Error(ErrorKind::Memory, "the system refused more memory; set a lower limit to learn what grew");
    }
  }

  /// Reports the time since the watch was started. The detail is made only if someone listens.
  template <typename Detail>
  void report(const char* stage, const Stopwatch& watch, Detail detail) const {
    if (on_stage) on_stage({stage, watch.seconds(), detail()});
  }

  /// Reads a goal that was given apart from the model.
  Subject read_goal(const std::string& text, const char* role);
  Grounding ground(const Question& question, bool keeps_certain_facts = false);

  std::function<void(const Stage&)> on_stage;
  Budget budget;
  Engine engine;
};

}  // namespace haply
