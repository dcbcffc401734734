// Shortcut "partial-sums". A sum of what three or more goals give is added up as they give it. "split-joins" then
// keeps only the sum so far, which makes the rule a dynamic program.
//
//     d(1,A), d(2,B), d(3,C), S is A+B+C     becomes     d(1,A), d(2,B), T is A+B, d(3,C), S is T+C
//
// Condition: each term is an integer and cannot raise where it is now evaluated. Integers add in any order.
#include <map>

#include "rewrite/passes.hpp"

namespace haply {
namespace {

struct Summand {
  Term term;
  bool is_negative;
};

void add_summands(Term sum, bool is_negative, std::vector<Summand>& summands) {
  if (sum.is_constant() || (!sum.is(sym::of("+"), 2) && !sum.is(sym::of("-"), 2))) {
    summands.push_back({sum, is_negative});
    return;
  }
  add_summands(sum[0], is_negative, summands);
  add_summands(sum[1], is_negative != (sum.name() == sym::of("-")), summands);
}

bool add_up_early(Body& body, std::size_t place) {
  Store& store = body.context.book.store;
  const Term goal = body.goals[place];
  const bool assigns = goal.is(sym::of("is"), 2);
  if (!assigns && !is_arithmetic_comparison(goal)) return false;
  std::vector<Summand> summands;
  if (!assigns) add_summands(goal[0], false, summands);
  add_summands(goal[1], !assigns, summands);
  if (summands.size() < 3) return false;

  const Flow flow = flow_of(body, body.goals);
  std::map<std::size_t, std::vector<Summand>> known_before;
  for (const Summand& summand : summands) {
    std::size_t first = 0;
    while (first <= place && (flow.before[first].of_value(summand.term) & kIsInteger) == 0) ++first;
    if (first > place) return false;
    known_before[first].push_back(summand);
  }
  const auto follows_branch = [&](std::size_t at) { return at > 0 && body.may_branch(body.goals[at - 1]); };
  auto branches_left =
      std::ranges::count_if(known_before, [&](const auto& step) { return follows_branch(step.first); });
  if (branches_left < 3) return false;

  std::vector<Term> goals;
  Term sum = Term::integer(0);
  const auto all_branches = branches_left;
  for (std::size_t at = 0; at <= place; ++at) {
    for (const auto [term, is_negative] : known_before[at])
      sum = store.compound(is_negative ? sym::of("-") : sym::of("+"), {sum, term});
    if (!known_before[at].empty() && follows_branch(at) && --branches_left > 0 && branches_left + 1 < all_branches) {
      const Term so_far = body.clause.fresh();
      goals.push_back(store.compound(sym::of("is"), {so_far, std::exchange(sum, so_far)}));
    }
    goals.push_back(body.goals[at]);
  }
  goals.back() =
      assigns ? store.compound(goal.name(), {goal[0], sum}) : store.compound(goal.name(), {sum, Term::integer(0)});
  goals.insert(goals.end(), body.goals.begin() + static_cast<std::ptrdiff_t>(place) + 1, body.goals.end());
  body.goals = std::move(goals);
  return true;
}

}  // namespace

bool sum_as_it_goes(Body& body) {
  if (!body.predicate.is_uncertain) return false;
  bool has_changed = false;
  for (std::size_t from_end = body.goals.size(); from_end > 0; --from_end)
    has_changed |= add_up_early(body, body.goals.size() - from_end);
  return has_changed;
}

}  // namespace haply
