% Terms, numbers and lists.

% The next item is looked at in advance, so that the last solution leaves no choice point.
'$member'(Item, [First|Rest]) :- '$member'(Rest, First, Item).
'$member'(_, Item, Item).
'$member'([Next|Rest], _, Item) :- '$member'(Rest, Next, Item).

'$append'([], List, List).
'$append'([Item|Front], Back, [Item|Both]) :- '$append'(Front, Back, Both).

between(Low, High, Value) :-
    '$must_be_integer'(Low),
    (   ( High == inf ; High == infinite )
    ->  Last = inf
    ;   '$must_be_integer'(High), Last = High
    ),
    (   var(Value)
    ->  Low =< Last, '$count_up'(Low, Last, Value)
    ;   '$must_be_integer'(Value), Low =< Value, Value =< Last
    ).

'$count_up'(Last, Last, Value) :- !, Value = Last.
'$count_up'(Value, _, Value).
'$count_up'(Low, Last, Value) :- Next is Low + 1, '$count_up'(Next, Last, Value).

length(List, Length) :-
    '$skip_list'(List, Known, Tail),
    (   var(Length)
    ->  ( Tail == [] -> Length = Known ; '$grow'(Tail, Known, Length) )
    ;   '$must_be_integer'(Length), Missing is Length - Known, Missing >= 0, '$fresh_list'(Missing, Tail)
    ).

'$grow'([], Length, Length).
'$grow'([_|Tail], Known, Length) :- More is Known + 1, '$grow'(Tail, More, Length).

'$fresh_list'(0, List) :- !, List = [].
'$fresh_list'(Length, [_|Tail]) :- Less is Length - 1, '$fresh_list'(Less, Tail).

arg(Index, Term, Argument) :- nonvar(Index), !, '$arg'(Index, Term, Argument).
arg(Index, Term, Argument) :- functor(Term, _, Arity), between(1, Arity, Index), '$arg'(Index, Term, Argument).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before),
            unify_with_occurs_check(General, Specific),
            term_variables(Before, After),
            Before == After
          ).
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).

numbervars(Term) :- term_variables(Term, Variables), '$number_all'(Variables, '$VAR', 0).
% With more arguments it numbers a copy, as in ProbLog2.
numbervars(Term, Numbered) :- numbervars(Term, 0, Numbered).
numbervars(Term, Start, Numbered) :-
    copy_term(Term, Copy), term_variables(Copy, Variables), '$number_all'(Variables, '$Var', Start), Numbered = Copy.

'$number_all'([], _, _).
'$number_all'([Variable|Variables], Name, Number) :-
    Variable =.. [Name, Number], Next is Number + 1, '$number_all'(Variables, Name, Next).

varnumbers(Numbered, Term) :- '$unnumber'(Numbered, _, Term).

'$unnumber'(Term, _, Same) :- \+ compound(Term), !, Same = Term.
'$unnumber'(Term, Known, Variable) :-
    ( Term = '$Var'(Number) ; Term = '$VAR'(Number) ), !, once('$member'(Number-Found, Known)), Variable = Found.
'$unnumber'(Term, Known, Plain) :-
    Term =.. [Name|Arguments], '$unnumber_all'(Arguments, Known, Others), Plain =.. [Name|Others].

'$unnumber_all'([], _, []).
'$unnumber_all'([Term|Terms], Known, [Plain|Others]) :-
    '$unnumber'(Term, Known, Plain), '$unnumber_all'(Terms, Known, Others).
