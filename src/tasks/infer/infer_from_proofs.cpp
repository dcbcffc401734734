#include <fmt/core.h>

#include "exact/exact.hpp"
#include "methods.hpp"
#include "proofs/disjunction.hpp"
#include "tasks/query_state.hpp"
#include "tasks/text/proof_text.hpp"

namespace haply {
namespace {

/// The problem, with the query replaced by so many of its proofs.
Problem with_proofs(const Inquiry& inquiry, std::size_t count) {
  Problem problem = Extractor(inquiry.problem.program).extract({}, inquiry.problem.evidence);
  problem.queries = {
      add_disjunction(problem.program, inquiry.alone.program, std::span(inquiry.selection.proofs).first(count))};
  return problem;
}

void tighten(Inquiry& inquiry, double width, double allowance, bool takes_upper, Budget& budget) {
  const auto take = [&] {
    if (takes_upper) inquiry.upper = std::min(inquiry.upper, inquiry.bracket->upper());
    inquiry.lower = std::min(std::max(inquiry.lower, inquiry.bracket->lower()), inquiry.upper);
  };
  try {
    inquiry.bracket->tighten(width, allowance, budget);
  } catch (const Error&) {
    take();
    throw;
  }
  take();
}

void advance_bounds(Inquiry& inquiry, const InferOptions& options, double allowance, Budget& budget) {
  const double width = options.width.value_or(kUsualWidth);
  find_proofs(inquiry, {.count = options.proofs, .allowance = allowance / 8}, budget);
  if (!inquiry.bracket) inquiry.bracket.emplace(inquiry.problem);
  tighten(inquiry, width, allowance, true, budget);
  inquiry.is_done = !(inquiry.lower + width < inquiry.upper) || (!inquiry.is_partial && inquiry.bracket->is_final());
}

/// Raises the lower bound to the probability of so many of the first proofs, unless that takes too long.
bool weigh_proofs(Inquiry& inquiry, std::size_t count, double allowance, Budget& budget) {
  ProofDiagram diagram(inquiry.alone.program);
  Turn turn(budget, allowance);
  try {
    const Real weight =
        marginals_of(diagram.compile(std::span(inquiry.selection.proofs).first(count), false, turn), budget).evidence;
    inquiry.lower = std::min(std::max(inquiry.lower, weight), inquiry.upper);
    inquiry.diagram_size = diagram.size();
    return true;
  } catch (const Turn::Over&) {
    return false;
  }
}

void advance_proofs(Inquiry& inquiry, const InferOptions& options, double allowance, Budget& budget) {
  SelectionRule rule = selection_rule(options.method, options.proofs);
  rule.with_ties = options.with_ties && options.method == Method::KBest;
  rule.least_gain = options.theta;
  if (!find_proofs(inquiry, rule, budget)) return;
  // The evidence may be beyond exact inference, so then a close lower bound on the proofs will do.
  const bool has_evidence = !inquiry.problem.evidence.empty();
  if (!has_evidence &&
      (inquiry.is_done = weigh_proofs(inquiry, inquiry.selection.proofs.size(), 8 * allowance, budget)))
    return;
  const double width = has_evidence ? options.width.value_or(kUsualWidth / 10) : 0;
  if (!inquiry.bracket) inquiry.bracket.emplace(with_proofs(inquiry, inquiry.selection.proofs.size()));
  if (!has_evidence) inquiry.is_partial = false;
  tighten(inquiry, width, has_evidence ? 16 * allowance : allowance, false, budget);
  inquiry.is_done = inquiry.bracket->is_within(width) || (!inquiry.is_partial && inquiry.bracket->is_final());
}

/// After a limit: weighs as many of the first proofs as a moment allows.
void salvage(Inquiry& inquiry, double allowance, Budget& budget) {
  const std::size_t size = inquiry.problem.evidence.empty() ? inquiry.selection.proofs.size() : 0;
  if (size > 0) inquiry.lower = std::max(inquiry.lower, inquiry.selection.proofs[0].probability);
  const Turn turn(budget, allowance);
  for (std::size_t count = 2; count < 2 * size && weigh_proofs(inquiry, std::min(count, size), turn.left(), budget);)
    count *= 2;
  inquiry.lower = std::min(inquiry.lower, inquiry.upper);
}

}  // namespace

Inference infer_from_proofs(Context& context, const Goals& goals, const InferOptions& options) {
  constexpr double kWorkAfterLimit = 1e7;
  const bool wants_bounds = options.method == Method::Bounds;
  const Program& program = context.engine.program;
  std::deque<Inquiry> inquiries;
  try {
    inquire(context, goals, {.wants_cuts = wants_bounds}, inquiries,
            [&](Inquiry& inquiry, double allowance, Budget& budget) {
              wants_bounds ? advance_bounds(inquiry, options, allowance, budget)
                           : advance_proofs(inquiry, options, allowance, budget);
            });
    const auto size = [](std::size_t sum, const Inquiry& inquiry) { return sum + inquiry.diagram_size; };
    if (!wants_bounds)
      context.report("diagram", Stopwatch(), [&] {
        return fmt::format("{} nodes", std::accumulate(inquiries.begin(), inquiries.end(), std::size_t{0}, size));
      });
  } catch (const Error& error) {
    if (!is_at_limit(error) || inquiries.empty()) throw;
  }
  context.wind_up();
  Inference inference{.evidence = goals.evidence.empty() ? 1 : 0};
  LineCounter lines(program.sources);
  Drawing drawing(program);
  for (Inquiry& inquiry : inquiries) {
    if (!inquiry.is_done) salvage(inquiry, kWorkAfterLimit / static_cast<double>(inquiries.size()), context.budget);
    if (inquiry.bracket && inquiry.bracket->evidence()) inference.evidence = *inquiry.bracket->evidence();
    Answer& answer = inference.answers.emplace_back(context.answer_to(inquiry.subject, lines));
    answer.lower = inquiry.lower;
    answer.upper = inquiry.upper;
    answer.value = wants_bounds ? (inquiry.lower + inquiry.upper) * 0.5 : inquiry.lower;
    answer.guarantee = wants_bounds ? Guarantee::Bounds : Guarantee::LowerBound;
    answer.is_cut_short = !inquiry.is_done;
    for (const GroundProof& proof : inquiry.selection.proofs)
      answer.proofs.push_back(proof_text(program, inquiry.alone.program, proof));
    if (options.draws) drawing.add_proofs(inquiry.subject.term, inquiry.alone.program, inquiry.selection.proofs);
  }
  if (options.draws) inference.drawing = drawing.as_dot();
  return inference;
}

}  // namespace haply
