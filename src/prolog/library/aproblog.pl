:- module(aproblog, [use_semiring/7, use_semiring/8, use_semiring/9]).

use_semiring(Plus, Times, Zero, One, Negate, Disjoint, Unused) :-
    remember(semiring(Plus, Times, Zero, One, Negate, Disjoint, Unused)).
use_semiring(Plus, Times, Zero, One, Positive, Negative, Disjoint, Unused) :-
    remember(semiring(Plus, Times, Zero, One, Positive, Negative, Disjoint, Unused)).
use_semiring(Plus, Times, Zero, One, Positive, Negative, Negate, Disjoint, Unused) :-
    remember(semiring(Plus, Times, Zero, One, Positive, Negative, Negate, Disjoint, Unused)).

remember(Semiring) :-
    Semiring =.. [_|Names],
    forall(member(Name, Names), ( callable(Name), ground(Name) -> true ; throw(error(type_error(callable, Name), _)) )),
    assertz('$semiring'(Semiring)).
