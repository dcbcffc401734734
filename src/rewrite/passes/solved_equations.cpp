// Shortcut "solved-equations". Where an equation fixes what a goal is about to give, the goal's answers are indexed
// once and the one value is looked up, in place of trying all pairs.
//
//     p(A), q(B), S is A+B     with S bound, takes only those answers of q(B) that have B = S-A
//
// Condition: B is new in the goal, whose other variables are new or ground. The equation is linear in B, its other
// variables are ground, and no goal in between can raise. The goal is called as before, with B unbound, and the
// equation is still tested. Only an answer whose B is an integer other than the solution is skipped, and only when
// the equation has nothing but integers; it would have failed there. See prolog/builtins/equations.cpp.
#include "base/lists.hpp"
#include "program/analysis/goal.hpp"
#include "rewrite/passes.hpp"

namespace haply {
namespace {

bool is_linear_in(const RuleBook& book, Term expression, Term unknown) {
  if (expression == unknown || !book.mentions(expression, unknown)) return true;
  const auto is_linear = [&](Term part) { return is_linear_in(book, part, unknown); };
  if (expression.is(sym::of("*"), 2) && book.mentions(expression[0], unknown) && book.mentions(expression[1], unknown))
    return false;
  const bool is_known =
      expression.is(sym::of("+"), 2) || expression.is(sym::of("-"), 2) || expression.is(sym::of("*"), 2);
  return is_known && std::ranges::all_of(expression.arguments(), is_linear);
}

bool look_up_answers(Body& body, std::size_t place, std::size_t equation_place) {
  RuleBook& book = body.context.book;
  Store& store = book.store;
  const Term goal = body.goals[place];
  const Term difference = store.compound(sym::of("-"), body.goals[equation_place].arguments());
  const VariableSet bound = body.bound_before(place);
  std::vector<Term> unknowns = book.variables_in(difference).terms();
  std::erase_if(unknowns, [&](Term variable) { return bound.has(variable); });
  if (unknowns.size() != 1 || !book.mentions(goal, unknowns[0]) || !is_linear_in(book, difference, unknowns[0]))
    return false;
  const Term unknown = unknowns[0];

  const Flow flow = flow_of(body, body.goals);
  if ((flow.traits[place] & kMakesChoices) == 0 || (flow.among(place + 1, equation_place) & kMayRaise) != 0)
    return false;
  std::vector<Term> given;
  std::vector<Term> found{unknown};
  for (const Term variable : book.variables_in(std::array{goal, difference}).terms()) {
    if (bound.has(variable) && !flow.before[place].is(variable, kIsGround)) return false;
    if (variable != unknown && book.mentions(goal, variable)) (bound.has(variable) ? given : found).push_back(variable);
  }
  // An index pays only if the same call is made again, for another value of the equation.
  const bool is_reused = std::ranges::any_of(book.variables_in(difference).terms(), [&](Term variable) {
    return variable != unknown && !contains(given, variable);
  });
  if (!is_reused) return false;

  const Term answer = store.list(found);
  const Term index = given.emplace_back(body.clause.fresh());
  const Term key = body.clause.fresh();
  const std::array steps{book.fold(body.predicate, given, std::array{store.compound("$index", {answer, goal, index})},
                                   body.clause.position),
                         store.compound("$solve_for", {unknown, difference, key}),
                         store.compound("$indexed", {index, key, answer})};
  const auto at = body.goals.erase(body.goals.begin() + static_cast<std::ptrdiff_t>(place));
  body.goals.insert(at, steps.begin(), steps.end());
  return true;
}

}  // namespace

bool solve_equations(Body& body) {
  bool has_changed = false;
  for (std::size_t equation = body.goals.size(); equation-- > 0;) {
    if (!body.goals[equation].is(sym::of("is"), 2) && !body.goals[equation].is(sym::of("=:="), 2)) continue;
    bool has_branched = false;
    for (std::size_t place = 0; place < equation; ++place) {
      const Predicate* const callee = body.callee(body.goals[place]);
      const bool is_users = callee != nullptr && !body.context.book.is_library(*callee);
      if (has_branched && is_users && look_up_answers(body, place, equation)) {
        has_changed = true;
        break;
      }
      has_branched |= body.may_branch(body.goals[place]);
    }
  }
  return has_changed;
}

}  // namespace haply
