:- module(collect, [(=>)/2, collectgroup/4, collect_list/3, collect_list/4]).

% Goal => Key/name(Arguments...) calls collect_name(Goal, Key, Arguments...).
Goal => Collector :-
    ( nonvar(Collector), Collector = Key/Named -> true ; Key = none, Named = Collector ),
    Named =.. [Name|Arguments],
    atom_concat(collect_, Name, Predicate),
    apply(Predicate, [Goal, Key|Arguments]).

collectgroup(Goal, Value, Key, Values) :- '$aggregate'(=, Value, Key, Goal, (Key, Values)).

collect_list(Goal, Value, Values) :- collectgroup(Goal, Value, none, Values).
collect_list(Goal, Key, Value, Values) :- collectgroup(Goal, Value, Key, Values).
