#include "query_state.hpp"

#include <fmt/core.h>

#include "base/parallel.hpp"
#include "exact/inference.hpp"
#include "ground/passes/simplify.hpp"
#include "grounder/deepening.hpp"

namespace haply {
namespace {

/// Gives the states that need it their part of a deeper grounding, and adds those that are new.
void refresh(std::deque<QueryState>& states, Grounding& grounding, Budget& budget) {
  const auto sources = std::make_shared<const std::vector<OutcomeSource>>(std::move(grounding.sources));
  // A query with variables stands for the instances that lay beyond the last grounding.
  std::erase_if(states, [](const QueryState& state) { return state.is_partial && !state.subject.term.is_constant(); });
  KeyNumbering places;
  for (const QueryState& state : states) places.insert(state.subject.term.bits());
  Extractor extractor(grounding.problem.program);
  for (Id i = 0; i < grounding.queries.size(); ++i) {
    const auto [place, is_new] = places.insert(grounding.queries[i].term.bits());
    QueryState& state = is_new ? states.emplace_back(QueryState{grounding.queries[i]}) : states[place];
    if (state.is_done || !state.is_partial) continue;
    state.problem = extractor.extract({&grounding.problem.queries[i], 1}, grounding.problem.evidence);
    state.is_partial = state.problem.program.has_open_atom();
    state.reach = grounding.reach;
    state.sources = sources;
    state.has_proofs = false;
    state.bounds.reset();
    budget.spend(state.problem.program.size());
  }
}

}  // namespace

void deepen_until_done(Context& context, Goals goals, const DeepeningOptions& options, std::deque<QueryState>& states,
                       const std::function<void(QueryState&, double, Budget&)>& advance) {
  if (goals.queries.empty()) return;
  Deepening deepening(context.engine, options.wants_cuts, options.labels);
  Grounding grounding;
  for (double allowance = 4e6;; allowance *= 2) {
    if (!goals.queries.empty()) {
      const Stopwatch watch;
      grounding = options.needs_whole ? context.ground(goals, options.labels) : deepening.next(goals);
      if (options.reweigh) options.reweigh(grounding.problem.program, grounding.sources);
      refresh(states, grounding, context.budget);
      context.report("ground", watch, [&] {
        return fmt::format("{} rules{}", grounding.problem.program.rule_count() - 1,
                           grounding.reach < kImpossible ? ", of a larger program" : "");
      });
    }
    std::vector<QueryState*> open;
    for (QueryState& state : states) {
      if (!state.is_done) open.push_back(&state);
    }
    const Stopwatch watch;
    const Budget::Activity activity(context.budget, [&] {
      return fmt::format("seeking proofs and bounds for {} of {} queries", open.size(), states.size());
    });
    in_users_terms(context.engine.program, grounding, [&] {
      run_with_budgets(context.budget, open.size(),
                       [&](std::size_t i, Budget& budget) { advance(*open[i], allowance, budget); });
    });
    context.report("prove", watch, [&] {
      return open.size() == 1 ? fmt::format("from {} to {}", open[0]->lower.to_string(6), open[0]->upper.to_string(6))
                              : fmt::format("{} queries", open.size());
    });
    if (std::ranges::all_of(states, &QueryState::is_done)) return;
    KeyNumbering wanting;
    for (const QueryState* state : open) {
      if (!state->is_done && state->is_partial) wanting.insert(state->subject.term.bits());
    }
    std::erase_if(goals.queries, [&](const Subject& query) {
      return query.term.is_constant() ? wanting.find(query.term.bits()) == kNone : wanting.size() == 0;
    });
  }
}

bool find_proofs(QueryState& state, const SelectionRule& rule, Budget& budget) {
  if (!state.has_proofs) {
    const Problem query = Extractor(state.problem.program).extract(state.problem.queries, {});
    Problem alone =
        state.is_partial ? propagate(query, Preserving::Worlds, budget) : simplify(query, Preserving::Worlds, budget);
    Selection selection;
    // At a limit, the proofs of the last grounding may be more than those of this one.
    const auto keep = [&] {
      state.alone = std::move(alone);
      state.selection = std::move(selection);
    };
    try {
      select_proofs(alone.program, alone.queries[0], state.reach, rule, selection, budget);
    } catch (const Error&) {
      if (selection.proofs.size() > state.selection.proofs.size()) keep();
      throw;
    }
    keep();
    state.has_proofs = true;
  }
  return !state.selection.needs_more_grounding;
}

SelectionRule selection_rule(Method method, std::size_t count) {
  return {.count = method == Method::Explanation ? 1 : count, .is_greedy = method == Method::KOptimal};
}

}  // namespace haply
