// Shortcut "split-joins": variable elimination on a rule, as in early projection and supplementary magic sets. The
// goals that have some variables to themselves become a tabled predicate without them, so that grounding is a sum and
// not a product. A hierarchical query thus gets its safe plan (Dalvi and Suciu, 2004).
//
//     q :- r(X,A), s(X,B), t(X).     becomes     q :- a(X), b(X), t(X).   a(X) :- r(X,A).   b(X) :- s(X,B).
//
// Condition: the variables occur in no other goal and not in the head. The choice of a probabilistic rule is a goal
// with all its variables, so each grounding keeps its own. Goals that are next to each other then run just as before,
// and the table only merges answers that nothing can tell apart. Goals that are apart are first brought together,
// which needs all that move or are passed to be declarative in both orders.
#include "base/lists.hpp"
#include "program/analysis/goal.hpp"
#include "rewrite/passes.hpp"

namespace haply {
namespace {

class JoinSplitter {
 public:
  explicit JoinSplitter(Body& body) : body_(body), book_(body.context.book) {}

  /// Folds one group of goals: of those that gain, the one that shares the fewest variables.
  bool split_once() {
    flow_.reset();
    std::optional<Group> best;
    for (const Term variable : book_.variables_in(body_.goals).terms()) {
      if (!body_.is_own(variable)) continue;
      std::optional<Group> group = group_for(variable);
      if (group && (!best || group->cost() < best->cost())) best = std::move(group);
    }
    if (!best) return false;
    const auto first = best->goals.begin() + static_cast<std::ptrdiff_t>(best->first);
    const auto end = best->goals.begin() + static_cast<std::ptrdiff_t>(best->end);
    *first = book_.fold(body_.predicate, best->shared, {first, end}, body_.clause.position);
    best->goals.erase(first + 1, end);
    body_.goals = std::move(best->goals);
    has_split_ = true;
    return true;
  }

 private:
  /// The goals of the body in some order, and a range of them.
  struct Group {
    std::vector<Term> goals;
    std::size_t first;
    std::size_t end;
    std::vector<Term> shared = {};

    [[nodiscard]] std::span<const Term> members() const { return std::span(goals).subspan(first, end - first); }
    [[nodiscard]] std::pair<std::size_t, std::size_t> cost() const { return {end - first, shared.size()}; }
  };

  const Flow& flow() {
    if (!flow_) flow_ = flow_of(body_, body_.goals);
    return *flow_;
  }

  std::optional<Group> group_for(Term variable) {
    const auto has_it = [&](Term goal) { return book_.mentions(goal, variable); };
    Group span{body_.goals, 0, body_.goals.size()};
    while (!has_it(span.goals[span.first])) ++span.first;
    while (!has_it(span.goals[span.end - 1])) --span.end;
    Group gathered = span;
    const auto start = gathered.goals.begin();
    gathered.end = static_cast<std::size_t>(
        std::stable_partition(start + static_cast<std::ptrdiff_t>(span.first), gathered.goals.end(), has_it) - start);
    if (gathered.end < span.end && gains(gathered) && is_ear(gathered) && may_move(span, gathered)) return gathered;
    if (!gains(span)) return std::nullopt;
    // A table is filled to its end, and the caller might not have gone so far.
    if (body_.stops_early && (flow().among(span.first, span.end) & kHazards) != 0) return std::nullopt;
    return span;
  }

  /// Finds the shared variables. The group gains if it branches on a variable of its own, and another goal branches on
  /// one that the group lacks.
  bool gains(Group& group) const {
    const VariableSet inside = book_.variables_in(group.members());
    const VariableSet all = book_.variables_in(group.goals);
    for (const Term variable : inside.terms()) {
      if (!body_.is_own(variable) || inside.count(variable) < all.count(variable)) group.shared.push_back(variable);
    }
    bool branches_inside = false;
    bool branches_outside = false;
    VariableSet seen;
    for (std::size_t place = 0; place < group.goals.size(); ++place) {
      const VariableSet own = book_.variables_in(group.goals[place]);
      const bool is_member = place >= group.first && place < group.end;
      for (const Term variable : body_.may_branch(group.goals[place]) ? own.terms() : std::vector<Term>()) {
        if (seen.has(variable) || body_.kinds.is(variable, kIsGround)) continue;
        branches_inside |= is_member && !contains(group.shared, variable);
        branches_outside |= !inside.has(variable);
      }
      seen.add(own);
    }
    // Once a rule is split, its last projections complete the plan, so that no literal stands in many of its rules.
    const auto has_all_shared = [&](Term goal) {
      const auto is_in_goal = [&](Term variable) { return book_.mentions(goal, variable); };
      return body_.may_branch(goal) && std::ranges::all_of(group.shared, is_in_goal);
    };
    const bool completes_plan = has_split_ && group.members().size() < group.goals.size() &&
                                std::ranges::any_of(group.members(), has_all_shared);
    return branches_inside && (branches_outside || completes_plan);
  }

  /// Whether one goal has all that the group binds for others, so that its table is no larger than that goal's.
  bool is_ear(const Group& group) {
    return std::ranges::any_of(group.members(), [&](Term goal) {
      return body_.may_branch(goal) && std::ranges::all_of(group.shared, [&](Term variable) {
               return book_.mentions(goal, variable) || flow().before[group.first].is(variable, kIsGround);
             });
    });
  }

  bool may_move(const Group& span, const Group& gathered) {
    if ((flow().among(span.first, span.end) & kHazards) != 0) return false;
    return (flow_of(body_, gathered.goals).among(span.first, span.end) & kHazards) == 0;
  }

  Body& body_;
  RuleBook& book_;
  std::optional<Flow> flow_;
  bool has_split_ = false;
};

}  // namespace

bool split_joins(Body& body) {
  if (body.goals.size() < 2 || !body.predicate.is_uncertain) return false;
  bool has_changed = false;
  for (JoinSplitter splitter(body); splitter.split_once();) has_changed = true;
  return has_changed;
}

}  // namespace haply
