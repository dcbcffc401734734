#include "query_state.hpp"

#include <fmt/core.h>

#include "base/parallel.hpp"
#include "exact/inference.hpp"
#include "ground/passes/simplify.hpp"
#include "grounder/deepening.hpp"

namespace haply {
namespace {

/// Gives the inquiries that need it their part of a deeper grounding, and adds those that are new.
void refresh(std::deque<Inquiry>& inquiries, Grounding& grounding, Budget& budget) {
  const auto sources = std::make_shared<const std::vector<OutcomeSource>>(std::move(grounding.sources));
  // A query with variables stands for the instances that lay beyond the last grounding.
  std::erase_if(inquiries,
                [](const Inquiry& inquiry) { return inquiry.is_partial && !inquiry.subject.term.is_constant(); });
  KeyNumbering places;
  for (const Inquiry& inquiry : inquiries) places.insert(inquiry.subject.term.bits());
  Extractor extractor(grounding.problem.program);
  for (Id i = 0; i < grounding.queries.size(); ++i) {
    const auto [place, is_new] = places.insert(grounding.queries[i].term.bits());
    Inquiry& inquiry = is_new ? inquiries.emplace_back(Inquiry{grounding.queries[i]}) : inquiries[place];
    if (inquiry.is_done || !inquiry.is_partial) continue;
    inquiry.problem = extractor.extract({&grounding.problem.queries[i], 1}, grounding.problem.evidence);
    inquiry.is_partial = inquiry.problem.program.has_open_atom();
    inquiry.reach = grounding.reach;
    inquiry.sources = sources;
    inquiry.has_proofs = false;
    inquiry.bracket.reset();
    budget.spend(inquiry.problem.program.size());
  }
}

}  // namespace

void inquire(Context& context, Goals goals, const InquiryOptions& options, std::deque<Inquiry>& inquiries,
             const std::function<void(Inquiry&, double, Budget&)>& advance) {
  if (goals.queries.empty()) return;
  Deepening deepening(context.engine, options.wants_cuts, options.labels);
  Grounding grounding;
  for (double allowance = 4e6;; allowance *= 2) {
    if (!goals.queries.empty()) {
      const Stopwatch watch;
      grounding = options.needs_whole ? context.ground(goals, options.labels) : deepening.next(goals);
      if (options.reweigh) options.reweigh(grounding.problem.program, grounding.sources);
      refresh(inquiries, grounding, context.budget);
      context.report("ground", watch, [&] {
        return fmt::format("{} rules{}", grounding.problem.program.rule_count() - 1,
                           grounding.reach < kImpossible ? ", of a larger program" : "");
      });
    }
    std::vector<Inquiry*> open;
    for (Inquiry& inquiry : inquiries) {
      if (!inquiry.is_done) open.push_back(&inquiry);
    }
    const Stopwatch watch;
    const Budget::Activity activity(context.budget, [&] {
      return fmt::format("seeking proofs and bounds for {} of {} queries", open.size(), inquiries.size());
    });
    in_users_terms(context.engine.program, grounding, [&] {
      run_with_budgets(context.budget, open.size(),
                       [&](std::size_t i, Budget& budget) { advance(*open[i], allowance, budget); });
    });
    context.report("prove", watch, [&] {
      return open.size() == 1 ? fmt::format("from {} to {}", open[0]->lower.to_string(6), open[0]->upper.to_string(6))
                              : fmt::format("{} queries", open.size());
    });
    if (std::ranges::all_of(inquiries, &Inquiry::is_done)) return;
    KeyNumbering wanting;
    for (const Inquiry* inquiry : open) {
      if (!inquiry->is_done && inquiry->is_partial) wanting.insert(inquiry->subject.term.bits());
    }
    std::erase_if(goals.queries, [&](const Subject& query) {
      return query.term.is_constant() ? wanting.find(query.term.bits()) == kNone : wanting.size() == 0;
    });
  }
}

bool find_proofs(Inquiry& inquiry, const SelectionRule& rule, Budget& budget) {
  if (!inquiry.has_proofs) {
    const Problem query = Extractor(inquiry.problem.program).extract(inquiry.problem.queries, {});
    Problem alone =
        inquiry.is_partial ? propagate(query, Preserving::Worlds, budget) : simplify(query, Preserving::Worlds, budget);
    Selection selection;
    // At a limit, the proofs of the last grounding may be more than those of this one.
    const auto keep = [&] {
      inquiry.alone = std::move(alone);
      inquiry.selection = std::move(selection);
    };
    try {
      select_proofs(alone.program, alone.queries[0], inquiry.reach, rule, selection, budget);
    } catch (const Error&) {
      if (selection.proofs.size() > inquiry.selection.proofs.size()) keep();
      throw;
    }
    keep();
    inquiry.has_proofs = true;
  }
  return !inquiry.selection.needs_more_grounding;
}

void require_circuit_method(Method method, std::size_t proofs) {
  require(method <= Method::KOptimal, "the method must be exact, explanation, kbest or koptimal");
  require(proofs > 0, "the number of proofs must be at least 1");
}

SelectionRule selection_rule(Method method, std::size_t count) {
  return {.count = method == Method::Explanation ? 1 : count, .is_greedy = method == Method::KOptimal};
}

}  // namespace haply
