#include <fmt/core.h>

#include "dialect/translation.hpp"

namespace haply {

void add_switches(Translation& t, bool memoizes) {
  if (t.source.text.find("msw") == std::string::npos || t.defines(Term::functor(t.store.symbol("msw"), 2))) return;
  const std::string text =
      fmt::format(R"(
    :- dynamic values/2, values/3, switch_weights/2.
    {}
    msw(Switch, Value) :- {}, switch_outcomes(Switch, Values, Weights), select_weighted(Switch-Transaction, Weights, Values, Value, _).
    switch_outcomes(Switch, Values, Weights) :-
        ( values(Switch, Values) -> true ; values(Switch, Values, Given) -> true ; error('values/2 does not declare the switch', Switch) ),
        ( switch_weights(Switch, Weights) -> true ; nonvar(Given) -> Weights = Given ; findall(1, member(_, Values), Weights) ).
    set_sw(Switch, Given) :-
        switch_list(Given, Weights), sum_list(Weights, Sum),
        ( abs(Sum - 1) < 1.0e-3 -> true ; error('the probabilities do not sum to 1 for the switch', Switch) ),
        retractall(switch_weights(Switch, _)), assertz(switch_weights(Switch, Weights)).
    switch_list(Weights, Weights) :- is_list(Weights), !.
    switch_list(First + Last, Weights) :- !, switch_list(First, Earlier), append(Earlier, [Last], Weights).
    switch_list(Weight, [Weight]).
  )",
                  memoizes ? "" : ":- repeated msw/2.", memoizes ? "Transaction = once" : "trial_number(Transaction)");
  const Operators core(t.store);
  Parser parser(t.store, core, "", text);
  std::vector<Sentence> added;
  while (const std::optional<Sentence> clause = parser.next())
    added.push_back({clause->term, 0, clause->variable_count});
  t.sentences.insert(t.sentences.begin(), added.begin(), added.end());
}

void translate_prism(Translation& t) {
  t.define_operators(1150, "fx", {"p_not_table", "p_table"});
  t.each_clause([&](Term clause) {
    const Term goal = is_directive(clause) ? clause[0] : Term();
    if (goal && t.is(goal, "include", 1))
      t.fail("include/1 cannot carry repeated trials from file to file; put both into one");
    if (!goal || !t.is_named(goal, {"set_prism_flag", "p_not_table", "p_table", "fix_sw", "unfix_sw"})) t.add(clause);
  });
  t.add_wanted("prob(Goal, Probability) :- subquery(\\+ \\+ Goal, Probability).");
  add_switches(t, false);
}

}  // namespace haply
