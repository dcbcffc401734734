% Runs each world of a probabilistic program as plain Prolog, for SWI-Prolog.
%
% It reads clauses up to `end_of_program.` and prints a line for each world: its weight, 1 if the evidence holds and
% else 0, and the queries that hold. Then it prints `end`, after `refused REASON` if a world failed to run.
% A choice is made when it is first met; each run notes the outcomes that it did not take, which are run after it.
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- op(950, xfx, ::).
:- dynamic chosen/3, asked/1, observed/1.
:- initialization(serve, main).

serve :- prompt(_, ''), repeat, read_program(Clauses), ( Clauses == [] -> ! ; answer(Clauses), fail ).

read_program(Clauses) :-
    ( read_term(Clause, [syntax_errors(quiet)]) -> true ; Clause = (:- throw(unreadable)) ),
    (   ( Clause == end_of_program ; Clause == end_of_file )
    ->  Clauses = []
    ;   Clauses = [Clause|Rest], read_program(Rest)
    ).

answer(Clauses) :-
    retractall(asked(_)), retractall(observed(_)), statistics(inferences, Start), flag(start, _, Start), abolish_all_tables,
    catch(in_temporary_module(Module, true, answer(Module, Clauses)), Error, format("refused ~q~n", [Error])),
    format("end~n"), flush_output.

answer(Module, Clauses) :- forall(nth1(Id, Clauses, Clause), add(Module, Id, Clause)), explore(Module, []).

add(_, _, query(Goal)) :- !, assertz(asked(Goal)).
add(_, _, evidence(Goal)) :- !, assertz(observed(Goal)).
add(_, _, evidence(Goal, Value)) :- !, ( Value == true -> assertz(observed(Goal)) ; assertz(observed(\+ Goal)) ).
add(Module, _, (:- Goal)) :- !, Module:Goal.
add(Module, Id, Clause) :-
    ( Clause = (Head :- Body) -> true ; Head = Clause, Body = true ),
    (   heads(Head, Labels, Heads)
    ->  term_variables(Clause, Variables),
        forall(nth1(Place, Heads, Own), assertz(Module:(Own :- Body, user:choose(Id-Variables, Labels, Place))))
    ;   assertz(Module:Clause)
    ).

heads((Label::Head ; Rest), [Label|Labels], [Head|Heads]) :- heads(Rest, Labels, Heads).
heads(Label::Head, [Label], [Head]).

choose(Grounding, Labels, Place) :-
    copy_term(Grounding, Key), numbervars(Key, 0, _),
    (   chosen(Key, Taken, _)
    ->  true
    ;   weights(Labels, Weights, Taken),
        assertz(chosen(Key, Taken, Weights))
    ),
    Taken == Place.

% With the first outcome that can be.
:- table weights/3.
weights(Labels, Weights, First) :-
    maplist(exact, Labels, Given), sum_list(Given, Sum), Rest is 1 - Sum, append(Given, [Rest], Weights),
    once(( nth1(First, Weights, Weight), Weight > 0 )).

% A float counts as the decimal that it is written as.
exact(A/B, Value) :- !, exact(A, X), exact(B, Y), Value is X rdiv Y.
exact(Label, Label) :- integer(Label), !.
exact(Label, Value) :-
    Float is float(Label), format(atom(Text), "~14e", [Float]), atomic_list_concat([Digits, Power], e, Text),
    atomic_list_concat(Parts, '.', Digits), atomic_list_concat(Parts, Whole), atom_number(Whole, Mantissa),
    atom_number(Power, Exponent), Value is Mantissa rdiv 10^(14 - Exponent).

explore(Module, Fixed) :-
    flag(start, Start, Start), statistics(inferences, Now), ( Now - Start > 1000000 -> throw(too_many_worlds) ; true ),
    retractall(chosen(_, _, _)), maplist(assertz, Fixed),
    call_with_inference_limit(run(Module, Evidence, Holding), 50000, Result),
    ( Result == inference_limit_exceeded -> throw(Result) ; true ),
    findall(chosen(Key, Taken, Weights), chosen(Key, Taken, Weights), Made),
    foldl(times_weight, Made, 1, Weight),
    rational(Weight, Numerator, Denominator), format("~d/~d ~d", [Numerator, Denominator, Evidence]),
    forall(member(Goal, Holding), format(" ~q", [Goal])), nl,
    append(Fixed, Fresh, Made),
    forall(( append(Kept, [chosen(Key, Taken, Weights)|_], Fresh), nth1(Other, Weights, Share), Other > Taken, Share > 0 ),
           ( append([Fixed, Kept, [chosen(Key, Other, Weights)]], Next), explore(Module, Next) )).

times_weight(chosen(_, Taken, Weights), Before, After) :- nth1(Taken, Weights, Weight), After is Before * Weight.

run(Module, Evidence, Holding) :-
    ( forall(observed(Goal), findall(x, Module:Goal, [_|_])) -> Evidence = 1 ; Evidence = 0 ),
    findall(Goal, ( asked(Goal), Module:Goal ), Found), sort(Found, Holding),
    ( ground(Holding) -> true ; throw(unbound_answer) ).
