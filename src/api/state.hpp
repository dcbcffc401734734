#pragma once

#include <new>

#include "engine/grounder.hpp"
#include "haply/model.hpp"

namespace haply {

/// A loaded model, with what all its tasks need.
struct Context {
  explicit Context(ModelOptions options);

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
  Goals goals(const Question& question, Labels labels = Labels::Probabilities);
  Grounding ground(const Goals& goals, Labels labels = Labels::Probabilities, bool keeps_certain_facts = false);
  /// An exact answer of 0, to be filled in.
  Answer answer_to(const Subject& query, LineCounter& lines) const;
  /// Lifts the limits, so that what was found can be written down.
  void wind_up() { budget.start({.memory_bytes = SIZE_MAX}); }

  std::function<void(const Stage&)> on_stage;
  Budget budget;
  Engine engine;
};

struct Model::State : Context {
  using Context::Context;
};

/// Throws an Error of kind Usage unless an option is as it must be.
void require(bool is_met, const char* demand);

}  // namespace haply
