// Shortcut "tabled-folds". A library's predicates are not tabled, so foldl/N over an uncertain goal tries each sequence
// of states. Its recursion is written out for the one closure, and tabled by the rest of the list and the state.
//
//     foldl(next,Ts,0,S)     becomes     f(Ts,0,S).   f([],S,S).   f([T|Ts],A,S) :- next(T,A,B), f(Ts,B,S).
//
// Condition: foldl/N is the library's, and its closure is known. These are then its own clauses.
#include "rewrite/passes.hpp"

namespace haply {
namespace {

Term tabled_fold(Body& body, Term goal) {
  RuleBook& book = body.context.book;
  Store& store = book.store;
  const std::vector<Term> shared = book.variables_in(goal[0]).terms();
  Predicate& fold = book.declare(body.predicate, size_of(shared) + goal.arity() - 1);
  Rule rule{.variable_count = body.clause.variable_count, .position = body.clause.position};
  std::vector<Term> empty = shared;
  std::vector<Term> longer = shared;
  std::vector<Term> rests = shared;
  std::vector<Term> step = arguments_of(goal[0]);
  for (Id list = 3; list < goal.arity(); ++list) {
    empty.push_back(sym::kNil);
    step.push_back(rule.fresh());
    rests.push_back(rule.fresh());
    longer.push_back(store.list({&step.back(), 1}, rests.back()));
  }
  const Term start = rule.fresh();
  const Term next = rule.fresh();
  const Term end = rule.fresh();
  rule.head = store.extend(book.call(fold, empty), {end, end});
  book.add(fold, rule);
  rule.head = store.extend(book.call(fold, longer), {start, end});
  rule.goals = {store.extend(store.compound(goal[0].name(), step), {start, next}),
                store.extend(book.call(fold, rests), {next, end})};
  book.add(fold, rule);
  std::vector<Term> arguments = shared;
  arguments.insert(arguments.end(), goal.arguments().begin() + 1, goal.arguments().end());
  return book.call(fold, arguments);
}

}  // namespace

bool table_folds(Body& body) {
  bool has_changed = false;
  for (Term& goal : body.goals) {
    if (!goal.is_compound() || !body.context.book.is_standard(body.predicate.module, goal, "foldl", goal.arity()))
      continue;
    if ((flow_of(body, std::array{goal}).traits[0] & (kMakesChoices | kHasEffects)) != kMakesChoices) continue;
    goal = tabled_fold(body, goal);
    has_changed = true;
  }
  return has_changed;
}

}  // namespace haply
