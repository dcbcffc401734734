// Shortcut "linear-closure". A rule of transitivity grounds to a rule for every three nodes; its linear form, to one
// for every edge. `step` has all the other clauses of p.
//
//     p(X,Y) :- p(X,Z), p(Z,Y).     becomes     p(X,Y) :- p(X,Z), step(Z,Y).
//
// Condition: the rule has no label and no other goal. Its two goals differ from its head in one argument each, where
// they have the same new variable; the head has distinct variables and constants. No clause of p has a cut or effects,
// and no atom of p is forced by do/1.
//
// Then any proof of p is a tree of uses of this rule, whose leaves use the other clauses. Prolog calls those leaves
// from left to right with the same bindings whatever the shape of the tree, so the tree that leans left will do. That
// holds also where the leaves test instantiation, leave variables unbound, or call p again.
#include "base/lists.hpp"
#include "program/analysis/goal.hpp"
#include "rewrite/passes.hpp"

namespace haply {
namespace {

bool is_transitivity(Term head, std::span<const Term> goals) {
  if (goals.size() != 2 || goals[0].principal() != head.principal() || goals[1].principal() != head.principal())
    return false;
  std::vector<Term> variables;
  std::array<Term, 2> middles;
  for (Id i = 0; i < head.arguments().size(); ++i) {
    const Term own = head[i];
    if (!own.is_constant() && !own.is_numbered()) return false;
    if (own.is_numbered()) variables.push_back(own);
    for (Id goal = 0; goal < 2; ++goal) {
      if (goals[goal][i] == own) continue;
      if (middles[goal] || !own.is_numbered() || goals[1 - goal][i] != own) return false;
      middles[goal] = goals[goal][i];
    }
  }
  if (!middles[0].is_numbered() || middles[0] != middles[1]) return false;
  variables.push_back(middles[0]);
  const std::size_t count = variables.size();
  sort_unique(variables);
  return variables.size() == count;
}

}  // namespace

bool linearize_closure(Body& body) {
  if (body.row == kNone || !is_transitivity(body.clause.head, body.goals)) return false;
  RuleBook& book = body.context.book;
  Predicate& closure = body.predicate;
  for (Id row = 0; row < closure.clauses.size(); ++row) {
    const Id rule = closure.clauses[row].rule;
    if (rule != kNone && may_cut(book.program.rules[rule].body)) return false;
  }
  Predicate*& step =
      body.context.variants[book.store.compound("step", {Term::integer(closure.id), Term::integer(body.row)})];
  if (step == nullptr) {
    step = &book.declare(closure, closure.functor.arity());
    step->is_declared_tabled = false;
    for (Id row = 0; row < closure.clauses.size(); ++row) book.share_row(*step, closure, row);
    step->clauses.erase(body.row);
  }
  body.goals[1] = book.call(*step, body.goals[1].arguments());
  return true;
}

}  // namespace haply
