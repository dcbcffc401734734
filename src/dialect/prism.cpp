#include <fmt/core.h>

#include "dialect/translation.hpp"
#include "term/walk.hpp"

// PRISM's switches, as clauses that are added to the model. Whatever sets a switch is honoured or is an error: a flag
// or a distribution that is not known here is refused, and so is a predicate, since nothing defines it.

namespace haply {
namespace {

constexpr std::string_view kSwitches = R"(
  :- dynamic values/2, values/3, switch_declared/3, switch_weights/2, switch_fixed/1, switch_flag/2.

  switch_outcomes(Switch, Values, Weights) :-
      switch_declaration(Switch, Values, Settings),
      (   switch_weights(Switch, Weights) -> true
      ;   switch_setting(Settings, Given, _) -> switch_distribution(Switch, Given, Values, Weights)
      ;   switch_distribution(Switch, default, Values, Weights)
      ).

  switch_declaration(Switch, Values, Settings) :-
      (   switch_declared(Switch, Written, Settings) -> true
      ;   values(Switch, Written) -> Settings = true
      ;   values(Switch, Written, Settings) -> true
      ;   error('values/2 does not declare the switch', Switch)
      ),
      switch_values(Written, Values).

  switch_setting(true, _, _) :- !, fail.
  switch_setting((First, Second), Given, How) :- !,
      ( switch_setting(Second, Given, How) -> true ; switch_setting(First, Given, How) ).
  switch_setting('@'(How, Given), Given, How) :- ( How == set ; How == fix ), !.
  switch_setting('@'(How, _), _, _) :- !,
      \+ memberchk(How, [a, d, h, set_a, set_d, set_h, fix_a, fix_d, fix_h]),
      error('values/3 has no such setting as', How).
  switch_setting(Given, Given, set).

  switch_set(Switch, Given) :-
      switch_declaration(Switch, Values, Settings),
      (   ( switch_fixed(Switch) ; \+ switch_weights(Switch, _), switch_setting(Settings, _, How), How == fix )
      ->  error('unfix_sw/1 must come before a change to the fixed switch', Switch)
      ;   switch_store(Switch, Given, Values)
      ).
  switch_store(Switch, Given, Values) :-
      switch_distribution(Switch, Given, Values, Weights),
      retractall(switch_weights(Switch, _)), assertz(switch_weights(Switch, Weights)).
  switch_unfix(Switch) :-
      retractall(switch_fixed(Switch)),
      ( ground(Switch) -> switch_outcomes(Switch, _, Weights), retractall(switch_weights(Switch, _)),
        assertz(switch_weights(Switch, Weights)) ; true ).

  switch_distribution(Switch, Given, _, _) :- var(Given), !, error('the distribution is unbound for the switch', Switch).
  switch_distribution(Switch, default, Values, Weights) :- !,
      ( switch_flag(default_sw, Default) -> true ; Default = uniform ),
      (   ( Default == none ; Default == default ) -> error('nothing sets the switch', Switch)
      ;   switch_distribution(Switch, Default, Values, Weights)
      ).
  switch_distribution(_, uniform, Values, Weights) :- !, findall(1, member(_, Values), Weights).
  switch_distribution(Switch, f_geometric, Values, Weights) :- !,
      switch_distribution(Switch, f_geometric(2, desc), Values, Weights).
  switch_distribution(Switch, f_geometric(Base), Values, Weights) :- !,
      switch_distribution(Switch, f_geometric(Base, desc), Values, Weights).
  switch_distribution(_, f_geometric(Base, Order), Values, Weights) :- ( Order == desc ; Order == asc ), !,
      length(Values, Count),
      findall(Weight, ( between(1, Count, Place), ( Order == desc -> Power is 1 - Place ; Power is Place - Count ),
                        Weight is float(Base) ** Power ), Weights).
  switch_distribution(Switch, Given, Values, Weights) :-
      (   Given = _:_ -> switch_ratio(Given, Weights)
      ;   switch_list(Given, Weights) -> sum_list(Weights, Sum),
          ( abs(Sum - 1) < 1.0e-3 -> true ; error('the probabilities do not sum to 1 for the switch', Switch) )
      ;   error('haply has no such distribution of a switch as', Given)
      ),
      ( same_length(Weights, Values) -> true ; error('there must be a probability for each value of the switch', Switch) ).

  switch_ratio(First:Rest, [First|Weights]) :- !, switch_ratio(Rest, Weights).
  switch_ratio(Last, [Last]).
  switch_list(Weights, Weights) :- is_list(Weights), !.
  switch_list(First + Last, Weights) :- !, switch_list(First, Earlier), append(Earlier, [Last], Weights).
  switch_list(Weight, [Weight]) :- \+ atom(Weight).
)";

constexpr std::string_view kRanges = R"(
  switch_values([], []).
  switch_values([Item|Items], Values) :-
      (   nonvar(Item), ( Item = '@'(Low-High, Step) -> true ; Item = Low-High, Step = 1 ),
          integer(Low), integer(High), integer(Step), Low =< High, Step > 0
      ->  Last is (High - Low) // Step,
          findall(Value, ( between(0, Last, Place), Value is Low + Place * Step ), Range), append(Range, Rest, Values)
      ;   Values = [Item|Rest]
      ),
      switch_values(Items, Rest).
)";

/// Each is added if the model does not define it.
constexpr std::string_view kSwitchPredicates = R"(
  set_sw(Switch) :- switch_set(Switch, default).
  set_sw(Switch, Given) :- switch_set(Switch, Given).
  fix_sw(Switch) :- ( ground(Switch) -> switch_unfix(Switch), assertz(switch_fixed(Switch)) ; true ).
  fix_sw(Switch, Given) :-
      switch_declaration(Switch, Values, _), switch_store(Switch, Given, Values), assertz(switch_fixed(Switch)).
  unfix_sw(Switch) :- switch_unfix(Switch).
  get_values(Switch, Values) :- switch_declaration(Switch, Values, _).
  get_values1(Switch, Values) :- switch_declaration(Switch, Values, _).
  expand_values(Written, Values) :- switch_values(Written, Values).
)";

/// The flags that are passed over steer learning, searching for explanations, and messages.
constexpr std::string_view kPrismPredicates = R"(
  prob(Goal, Result) :-
      subquery(\+ \+ Goal, Probability),
      ( switch_flag(log_scale, on) -> Result is log(Probability) ; Result = Probability ).
  set_prism_flag(Flag, Value) :-
      (   ( Flag == default_sw ; Flag == log_scale ) -> retractall(switch_flag(Flag, _)), assertz(switch_flag(Flag, Value))
      ;   Flag == scaling, Value == none -> true
      ;   atom(Flag), memberchk(Flag, [clean_table, daem, data_source, default_sw_a, default_sw_d, default_sw_h,
              em_message, em_progress, epsilon, error_on_cycle, explicit_empty_expls, fix_init_order, force_gc, init,
              itemp_init, itemp_rate, learn_message, learn_mode, log_viterbi, max_iterate, mcmc_b, mcmc_e, mcmc_message,
              mcmc_progress, mcmc_s, rerank, reset_hparams, restart, search_progress, show_itemp, sort_hindsight,
              std_ratio, verb, viterbi_mode, warn, write_call_events]) -> true
      ;   error('haply cannot honour the flag of PRISM', Flag)
      ).
)";

/// The first declaration that matches a switch counts, whichever predicate makes it.
void list_declarations(Translation& t) {
  for (const Sentence& sentence : std::vector(t.sentences)) {
    const auto [head, body] = head_and_body(sentence.term);
    if (!t.is_named(head, {"values", "values_x"}) || head.arity() < 2 || head.arity() > 3) continue;
    t.enter(sentence);
    t.add_rule(t.make("switch_declared", {head[0], head[1], head.arity() == 3 ? head[2] : sym::kTrue}), body);
  }
}

bool sets_switch(const Translation& t, Term goal) { return t.is_named(goal, {"set_sw", "fix_sw", "set_prism_flag"}); }

/// PRISM's users call such a clause at the prompt, or from `prism_main`.
void warn_of_idle_settings(Translation& t) {
  std::optional<Sentence> setter;
  for (const Sentence& sentence : t.sentences) {
    t.enter(sentence);
    if (is_directive(sentence.term)) {
      if (t.is(sentence.term[0], "initialization", 1) ||
          t.defines(operands_of(sym::kComma, sentence.term[0])[0].principal()))
        return;
      continue;
    }
    t.map_goals(head_and_body(sentence.term).second, [&](Term goal) {
      if (!setter && t.is_named(goal, {"set_sw", "fix_sw"})) setter = sentence;
      return goal;
    });
  }
  if (!setter) return;
  t.warn_at(setter->offset,
            fmt::format("this clause sets switches, but no directive calls it; add ':- {}.' if it should count",
                        t.show(head_and_body(setter->term).first)));
}

}  // namespace

void add_switches(Translation& t, const SwitchStyle& style) {
  if (t.defines(Term::functor(t.store.symbol("msw"), 2))) return;
  list_declarations(t);
  const std::string text = fmt::format(
      R"({}
      msw(Switch, Value) :- {}, switch_outcomes(Switch, Values, Weights), select_weighted(Switch-Transaction, Weights, Values, Value, _).
      {} {})",
      style.memoizes ? "" : ":- repeated msw/2.", style.memoizes ? "Transaction = once" : "trial_number(Transaction)",
      kSwitches, style.has_ranges ? kRanges : "switch_values(Values, Values).");
  const Operators core(t.store);
  Parser parser(t.store, core, "", text);
  std::vector<Sentence> added;
  while (const std::optional<Sentence> clause = parser.next())
    added.push_back({clause->term, 0, clause->variable_count});
  t.sentences.insert(t.sentences.begin(), added.begin(), added.end());
  t.add_wanted(kSwitchPredicates);
}

void translate_prism(Translation& t) {
  t.define_operators(1150, "fx", {"p_not_table", "p_table"});
  t.define_operators(650, "xfx", {"@"});
  t.each_clause([&](Term clause) {
    const Term goal = is_directive(clause) ? clause[0] : Term();
    if (goal && t.is(goal, "include", 1))
      t.fail("include/1 cannot carry repeated trials from file to file; put both into one");
    if (sets_switch(t, clause)) t.fail("this would be a fact, and set nothing; write :- before it", ErrorKind::Syntax);
    if (!goal || !t.is_named(goal, {"p_not_table", "p_table"})) t.add(clause);
  });
  warn_of_idle_settings(t);
  t.add_wanted(kPrismPredicates);
  add_switches(t, {.has_ranges = true});
}

}  // namespace haply
