:- module(cut, [cut/1, cut/2]).

% The rules of a goal carry an index as an extra first argument. In each world the lowest that succeeds wins.
cut(Goal) :- cut(Goal, _).

cut(Goal, Index) :-
    Goal =.. [Name|Arguments],
    Indexed =.. [Name, Key|Arguments],
    (   '$is_defined'(Indexed, 0)
    ->  findall(Key, '$has_clause'(Indexed), Keys), sort(Keys, Indices), '$first_rule'(Indices, Goal, Index)
    ;   call(Indexed)
    ).
