#include <fmt/format.h>

#include <map>

#include "api/methods.hpp"
#include "engine/inference.hpp"
#include "program/trial.hpp"

namespace haply {
namespace {

using Clock = std::chrono::steady_clock;

void check(const InferOptions& options) {
  require(options.proofs > 0, "the number of proofs must be at least 1");
  require(options.theta >= 0 && options.theta < 1, "theta must be at least 0 and below 1");
  require(!options.width || *options.width > 0 || (*options.width == 0 && options.method == Method::Bounds), "the width must be above 0");
  require(options.relative_error.value_or(1) > 0, "the relative error must be above 0");
  require(options.samples.value_or(1) > 0, "the number of samples must be at least 1");
  require(options.confidence > 0 && options.confidence < 1, "the confidence must lie between 0 and 1");
  require(!options.draws || (options.method >= Method::Explanation && options.method <= Method::Bounds),
          "only the methods explanation, kbest, koptimal and bounds have proofs to draw");
}

double width_of(const Answer& answer) { return answer.upper.to_double() - answer.lower.to_double(); }

/// Exact inference has half of the time, bounds a quarter of the rest, and sampling what is left.
Inference infer_as_fits(Context& context, const Goals& goals, InferOptions options, Limits limits) {
  const Clock::time_point end = limits.deadline.value_or(Clock::now() + std::chrono::seconds(10));
  std::optional<Error> failure;
  const auto attempt = [&](double share, auto method) -> std::optional<Inference> {
    limits.deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>((end - Clock::now()) * share);
    try {
      return context.within(limits, method);
    } catch (const Error& error) {
      if (!is_at_limit(error) && error.kind() != ErrorKind::Unsupported) throw;
      failure = error;
      return std::nullopt;
    }
  };
  const auto exactly = [&] {
    const Trial trial(context.engine.program);
    return exact_answers(context, context.ground(goals), options.strategy);
  };
  if (std::optional<Inference> exact = attempt(0.5, exactly)) return std::move(*exact);
  options.method = Method::Bounds;
  options.proofs = 1;
  std::optional<Inference> bounded = attempt(0.25, [&] { return infer_from_proofs(context, goals, options); });
  if (bounded && std::ranges::none_of(bounded->answers, &Answer::is_cut_short)) return std::move(*bounded);
  options.method = Method::MonteCarlo;
  std::optional<Inference> sampled = attempt(1, [&] { return infer_from_samples(context, goals, options); });
  if (!sampled) return bounded ? std::move(*bounded) : throw Error(*failure);
  std::map<std::string_view, const Answer*> bounds;
  for (const Answer& answer : bounded ? std::span(bounded->answers) : std::span<Answer>()) bounds.emplace(answer.query, &answer);
  for (Answer& answer : sampled->answers) {
    const auto rival = bounds.find(answer.query);
    if (rival != bounds.end() && width_of(*rival->second) < width_of(answer)) answer = *rival->second;
  }
  return std::move(*sampled);
}

}  // namespace

std::string_view name_of(Guarantee guarantee) {
  constexpr std::array<std::string_view, 4> kNames{"exact", "lower_bound", "bounds", "confidence"};
  return kNames.at(static_cast<std::size_t>(guarantee));
}

Inference exact_answers(Context& context, const Grounding& grounding, Strategy strategy) {
  constexpr std::size_t kMostMethodsShown = 4;
  Program& program = context.engine.program;
  const Stopwatch watch;
  ExactOptions exact{strategy};
  std::vector<std::string> methods;
  if (context.on_stage) exact.on_part = [&](const std::string& method) { methods.push_back(method); };
  const Marginals marginals = infer_exactly(program, grounding, exact);
  context.report("solve", watch, [&] {
    const auto shown = std::span(methods).first(std::min(methods.size(), kMostMethodsShown));
    return fmt::format("{}{}", fmt::join(shown, "; "), shown.size() < methods.size() ? fmt::format("; ... ({} parts)", methods.size()) : "");
  });
  Inference inference{.evidence = marginals.evidence};
  LineCounter lines(program.sources);
  for (Id i = 0; i < grounding.queries.size(); ++i) {
    Answer& answer = inference.answers.emplace_back(context.answer_to(grounding.queries[i], lines));
    answer.value = answer.lower = answer.upper = marginals.probabilities[i];
  }
  return inference;
}

Inference Model::infer(const InferOptions& options, const Limits& limits) {
  check(options);
  return state_->within(limits, [&] {
    const Goals goals = state_->goals(options.question);
    switch (options.method) {
      case Method::Auto: return infer_as_fits(*state_, goals, options, limits);
      case Method::MonteCarlo:
      case Method::Dnf: return infer_from_samples(*state_, goals, options);
      case Method::Exact: break;
      default: return infer_from_proofs(*state_, goals, options);
    }
    try {
      return exact_answers(*state_, state_->ground(goals), options.strategy);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::Timeout && error.kind() != ErrorKind::Memory) throw;
      throw Error(error.kind(), fmt::format("{}; --method auto gives an interval instead", error.what()));
    }
  });
}

}  // namespace haply
