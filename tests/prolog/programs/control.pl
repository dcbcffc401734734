digit(1). digit(2). digit(3).
first(X) :- digit(X), !.
larger(X, Y, X) :- X >= Y, !.
larger(_, Y, Y).
cut_in_branch(X) :- ( digit(X), X > 1, ! ; X = none ).
cut_in_branch(later).
cut_in_then(X) :- ( true -> digit(X), ! ; true ).
cut_in_then(later).
local_cut(X) :- call((digit(X), !)).
local_cut(later).
cut_in_condition(X) :- ( digit(X), ! -> true ; true ).
cut_in_condition(later).
count_down(0) :- !.
count_down(N) :- M is N - 1, count_down(M).
%= 1 findall(X, first(X), [1])
%= 1 findall(Z, larger(3, 2, Z), [3])
%= 1 findall(X, cut_in_branch(X), [2])
%= 1 findall(X, cut_in_then(X), [1])
%= 1 findall(X, local_cut(X), [1, later])
%= 1 findall(X, cut_in_condition(X), [1, later])
%= 1 findall(X, (digit(X) -> true ; X = 0), [1])
%= 1 findall(X, (digit(X) *-> true ; X = 0), [1, 2, 3])
%= 1 findall(X, (fail *-> true ; X = 0), [0])
%= 0 (fail -> true)
%= 1 findall(X, once(digit(X)), [1])
%= 1 ignore(fail)
%= 1 \+ \+ X = 1, var(X)
%= 1 forall(digit(X), (X > 0, X < 4))
%= 0 forall(digit(X), X > 1)
%= 1 G = (digit(X), X > 2), G, X == 3
%= 1 call(larger(1), 2, Z), Z == 2
%= 1 findall(X, (X = 2 ; X = 1 ; X = 2), [2, 1, 2])
%= 1 findall(X-Y, (digit(X), digit(Y), X < Y), [1-2, 1-3, 2-3])
%= 1 count_down(1000)

%= 1 catch(throw(ball(1)), ball(X), true), X == 1
%= 1 catch(catch(throw(outer), inner, fail), outer, true)
%= 1 catch((X = 1, throw(up)), up, true), var(X)
%= 1 findall(X, catch(digit(X), _, true), [1, 2, 3])
%= 1 catch(_ is foo + 1, error(type_error(evaluable, _), _), true)
%= 1 catch(_ is _ + 1, error(instantiation_error, _), true)
%= 1 catch(_ is 1 // 0, error(evaluation_error(zero_divisor), _), true)
%= 1 catch(missing(1), error(existence_error(procedure, _), _), true)
%= 1 catch(findall(X, (digit(X), X > 1, throw(at(X))), _), at(Y), true), Y == 2
%! user catch(true, _, true), throw(late) => late
%! unknown_predicate digti(_) => digit/1
%! unknown_predicate digit(_, _) => digit/1
%! instantiation call(_) => unbound
%! type call(1) => 1

age(ann, 30). age(bob, 25). age(cy, 30).
%= 1 findall(A-L, bagof(P, age(P, A), L), [25-[bob], 30-[ann, cy]])
%= 1 bagof(P, A^age(P, A), [ann, bob, cy])
%= 1 setof(A, P^age(P, A), [25, 30])
%= 0 bagof(P, age(P, 99), _)
%= 1 setof(A-L, setof(P, age(P, A), L), [25-[bob], 30-[ann, cy]])
%= 1 aggregate_all(count, age(_, _), 3)
%= 1 aggregate_all(sum(A), age(_, A), 85)
%= 1 aggregate_all(max(A), age(_, A), 30)
%= 1 aggregate_all(min(A, P), age(P, A), min(25, bob))
%= 1 aggregate_all(set(A), age(_, A), [25, 30])
%= 1 aggregate_all(count, fail, 0)
%= 0 aggregate_all(max(A), age(nobody, A), _)
%= 1 findall(P, age(P, 30), L, [end]), L == [ann, cy, end]

:- dynamic seen/1, empty/1.
:- assertz(seen(1)), assertz(seen(2)), asserta(seen(0)), retract(seen(1)).
:- forall(digit(X), (Y is X * X, assertz(square(X, Y)))).
:- assertz((double(X, Y) :- Y is 2 * X)).
%= 1 findall(X, seen(X), [0, 2])
%= 0 empty(_)
%= 1 square(3, 9), double(4, 8)
%= 1 forall(seen(X), assertz(seen(X))), findall(X, seen(X), [0, 2, 0, 2])
%= 1 retractall(seen(_)), \+ seen(_)
%= 1 clause(first(X), Body), Body == (digit(X), !)

:- op(700, xfx, likes).
:- op(200, xf, squared).
ann likes 3 squared.
%= 1 X likes Y, X == ann, Y == squared(3)
%= 1 current_op(P, T, mod), P-T == 400-yfx

greeting --> [hello], name.
name --> [world].
name --> [dear], { true }, name.
digits([D|Ds]) --> [D], { integer(D) }, !, digits(Ds).
digits([]) --> [].
peek(X), [X] --> [X].
%= 1 phrase(greeting, [hello, dear, world])
%= 0 phrase(greeting, [hello])
%= 1 phrase(digits(Ds), [1, 2, x], Rest), Ds-Rest == [1, 2]-[x]
%= 1 phrase((peek(X), [a]), [a]), X == a
%= 1 phrase(\+ [b], [a], [a])

:- table reach/2.
arc(a, b). arc(b, c). arc(c, a). arc(c, d).
reach(X, Y) :- reach(X, Z), arc(Z, Y).
reach(X, Y) :- arc(X, Y).
%= 1 setof(Y, reach(a, Y), [a, b, c, d])
%= 0 reach(d, _)
