% Counts of repeated trials, for the clauses that dialect/repeated.cpp makes. A count is an integer, or Run+Integer,
% or a list of these with one for each repeated predicate. A run has trials of its own. The count '$any_trial' stands
% for every trial alike; what must tell trials apart throws it.

'$later_trial'(Count, Steps, Later) :-
    (   integer(Count) -> Later is Count + Steps
    ;   Count = Run+Made -> More is Made + Steps, Later = Run+More
    ;   Later = Count
    ).

'$trial_number'(Count, Number) :-
    ( ( Count == '$any_trial' ; Count = ['$any_trial'|_] ) -> throw('$any_trial') ; Number = Count ).

'$skip_trials'([], _, []) :- !.
'$skip_trials'([Count|Counts], [Steps|Others], [Later|Rest]) :-
    !, '$skip_trials'(Count, Steps, Later), '$skip_trials'(Counts, Others, Rest).
'$skip_trials'(Count, Steps, Later) :- '$trial_number'(Count, _), '$later_trial'(Count, Steps, Later).

'$new_run'([], _, []) :- !.
'$new_run'([Count|Counts], Name, [New|Rest]) :- !, '$new_run'(Count, Name, New), '$new_run'(Counts, Name, Rest).
'$new_run'(Count, Name, run(Fixed, Count)+0) :- '$trial_number'(Count, _), numbervars(Name, Fixed).

% Each solution of the goal but the first starts a run.
'$run_for_each'(Goal, Name, Count, New) :-
    findall(Goal, Goal, Solutions),
    '$placed_member'(Solutions, 1, Place, Goal),
    ( Place == 1 -> New = Count ; '$new_run'(Count, Place-Name, New) ).

'$placed_member'([Item|_], Place, Place, Item).
'$placed_member'([_|Items], First, Place, Item) :- Next is First + 1, '$placed_member'(Items, Next, Place, Item).
