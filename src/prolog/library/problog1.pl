:- module(problog1, [
    infer/5, problog_exact/3, problog_max/3, problog_kbest/4, problog_real_kbest/4, problog_koptimal/3,
    problog_koptimal/4, problog_low/4, problog_threshold/5, problog_delta/5, problog_montecarlo/3,
    problog_dnf_sampling/3, problog_infer/3, problog_kbest_answers/3, problog_assert/1, problog_retractall/1,
    set_problog_flag/2
]).

% The probability that the goal has a solution, its bounds as Lower-Upper, and its proofs as lists of facts.
infer(Goal, Options, Value, Bounds, Proofs) :- '$infer'(\+ \+ Goal, Options, answer(Value, Bounds, Proofs)).

problog_exact(Goal, P, ok) :- problog_infer(exact, Goal, P).
problog_kbest(Goal, K, P, ok) :- problog_infer(atleast-K-best, Goal, P).
problog_real_kbest(Goal, K, P, ok) :- problog_infer(K-best, Goal, P).
problog_koptimal(Goal, K, P) :- problog_infer(K-optimal, Goal, P).
problog_koptimal(Goal, K, Theta, P) :- infer(Goal, [method(koptimal), proofs(K), theta(Theta)], P, _, _).
problog_low(Goal, Least, P, ok) :- problog_infer(low(Least), Goal, P).
problog_delta(Goal, Width, Low, Up, ok) :- infer(Goal, [method(bounds), width(Width)], _, Low-Up, _).
problog_threshold(Goal, Least, Low, Up, ok) :- problog_low(Goal, Least, Low, ok), problog_delta(Goal, Least, _, Up, ok).
problog_montecarlo(Goal, Width, P) :- problog_infer(montecarlo(Width), Goal, P).
problog_dnf_sampling(Goal, Width, P) :- infer(Goal, [method(dnf), width(Width)], P, _, _).

problog_max(Goal, P, Facts) :-
    infer(Goal, [method(explanation)], P, _, Proofs),
    ( Proofs = [Best|_] -> Facts = Best ; Facts = unprovable ).

problog_infer(Method, Goal, P) :-
    ( options(Method, Options) -> infer(Goal, Options, P, _, _) ; error('problog_infer/3 has no method', Method) ).

options(exact, []).
options(atleast-K-best, [method(kbest), proofs(K), with_ties(true)]).
options(K-best, [method(kbest), proofs(K)]).
options(K-optimal, [method(koptimal), proofs(K)]).
options(low(Least), [method(kbest), proofs(1000000000), theta(Least * 0.9999999)]).
options(threshold(Width), [method(bounds), width(Width)]).
options(delta(Width), [method(bounds), width(Width)]).
options(montecarlo(Width), [method(montecarlo), width(Width)]).

problog_kbest_answers(Goal, K, Best) :-
    findall(P-Goal, ( subquery(Goal, Total), Total > 0, problog_max(Goal, P, _) ), Pairs),
    msort(Pairs, Rising),
    reverse(Rising, Falling),
    findall(Pair, ( nth1(Place, Falling, Pair), Place =< K ), Best).

problog_assert(Clause) :- assertz(Clause).
problog_retractall(Head) :- retractall(Head).
set_problog_flag(_, _).
