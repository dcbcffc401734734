#include <fmt/core.h>

#include "exact/exact.hpp"
#include "methods.hpp"
#include "proofs/disjunction.hpp"
#include "tasks/query_state.hpp"
#include "tasks/text/proof_text.hpp"

namespace haply {
namespace {

/// The problem, with the query replaced by so many of its proofs.
Problem with_proofs(const QueryState& state, std::size_t count) {
  Problem problem = Extractor(state.problem.program).extract({}, state.problem.evidence);
  problem.queries = {
      add_disjunction(problem.program, state.alone.program, std::span(state.selection.proofs).first(count))};
  return problem;
}

void tighten(QueryState& state, double width, double allowance, bool takes_upper, Budget& budget) {
  const auto take = [&] {
    if (takes_upper) state.upper = std::min(state.upper, state.bounds->upper());
    state.lower = std::min(std::max(state.lower, state.bounds->lower()), state.upper);
  };
  try {
    state.bounds->tighten(width, allowance, budget);
  } catch (const Error&) {
    take();
    throw;
  }
  take();
}

void advance_bounds(QueryState& state, const InferOptions& options, double allowance, Budget& budget) {
  const double width = options.width.value_or(kUsualWidth);
  find_proofs(state, {.count = options.proofs, .allowance = allowance / 8}, budget);
  if (!state.bounds) state.bounds.emplace(state.problem);
  tighten(state, width, allowance, true, budget);
  state.is_done = !(state.lower + width < state.upper) || (!state.is_partial && state.bounds->is_final());
}

/// Raises the lower bound to the probability of so many of the first proofs, unless that takes too long.
bool weigh_proofs(QueryState& state, std::size_t count, double allowance, Budget& budget) {
  ProofDiagram diagram(state.alone.program);
  Turn turn(budget, allowance);
  try {
    const Real weight =
        marginals_of(diagram.compile(std::span(state.selection.proofs).first(count), false, turn), budget).evidence;
    state.lower = std::min(std::max(state.lower, weight), state.upper);
    state.diagram_size = diagram.size();
    return true;
  } catch (const Turn::Over&) {
    return false;
  }
}

void advance_proofs(QueryState& state, const InferOptions& options, double allowance, Budget& budget) {
  SelectionRule rule = selection_rule(options.method, options.proofs);
  rule.with_ties = options.with_ties && options.method == Method::KBest;
  rule.least_gain = options.theta;
  if (!find_proofs(state, rule, budget)) return;
  // The evidence may be beyond exact inference, so then a close lower bound on the proofs will do.
  const bool has_evidence = !state.problem.evidence.empty();
  if (!has_evidence && (state.is_done = weigh_proofs(state, state.selection.proofs.size(), 8 * allowance, budget)))
    return;
  const double width = has_evidence ? options.width.value_or(kUsualWidth / 10) : 0;
  if (!state.bounds) state.bounds.emplace(with_proofs(state, state.selection.proofs.size()));
  if (!has_evidence) state.is_partial = false;
  tighten(state, width, has_evidence ? 16 * allowance : allowance, false, budget);
  state.is_done = state.bounds->is_within(width) || (!state.is_partial && state.bounds->is_final());
}

/// After a limit: weighs as many of the first proofs as a moment allows.
void salvage(QueryState& state, double allowance, Budget& budget) {
  const std::size_t size = state.problem.evidence.empty() ? state.selection.proofs.size() : 0;
  if (size > 0) state.lower = std::max(state.lower, state.selection.proofs[0].probability);
  const Turn turn(budget, allowance);
  for (std::size_t count = 2; count < 2 * size && weigh_proofs(state, std::min(count, size), turn.left(), budget);)
    count *= 2;
  state.lower = std::min(state.lower, state.upper);
}

}  // namespace

Inference infer_from_proofs(Context& context, const Goals& goals, const InferOptions& options) {
  constexpr double kWorkAfterLimit = 1e7;
  const bool wants_bounds = options.method == Method::Bounds;
  const Program& program = context.engine.program;
  std::deque<QueryState> states;
  try {
    deepen_until_done(context, goals, {.wants_cuts = wants_bounds}, states,
                      [&](QueryState& state, double allowance, Budget& budget) {
                        wants_bounds ? advance_bounds(state, options, allowance, budget)
                                     : advance_proofs(state, options, allowance, budget);
                      });
    const auto size = [](std::size_t sum, const QueryState& state) { return sum + state.diagram_size; };
    if (!wants_bounds)
      context.report("diagram", Stopwatch(), [&] {
        return fmt::format("{} nodes", std::accumulate(states.begin(), states.end(), std::size_t{0}, size));
      });
  } catch (const Error& error) {
    if (!is_at_limit(error) || states.empty()) throw;
  }
  context.wind_up();
  Inference inference{.evidence = goals.evidence.empty() ? 1 : 0};
  LineCounter lines(program.sources);
  Drawing drawing(program);
  for (QueryState& state : states) {
    if (!state.is_done) salvage(state, kWorkAfterLimit / static_cast<double>(states.size()), context.budget);
    if (state.bounds && state.bounds->evidence()) inference.evidence = *state.bounds->evidence();
    Answer& answer = inference.answers.emplace_back(context.answer_to(state.subject, lines));
    answer.lower = state.lower;
    answer.upper = state.upper;
    answer.value = wants_bounds ? (state.lower + state.upper) * 0.5 : state.lower;
    answer.guarantee = wants_bounds ? Guarantee::Bounds : Guarantee::LowerBound;
    answer.is_cut_short = !state.is_done;
    for (const GroundProof& proof : state.selection.proofs)
      answer.proofs.push_back(proof_text(program, state.alone.program, proof));
    if (options.draws) drawing.add_proofs(state.subject.term, state.alone.program, state.selection.proofs);
  }
  if (options.draws) inference.drawing = drawing.as_dot();
  return inference;
}

}  // namespace haply
