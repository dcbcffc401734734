% These clauses join the user's own for `:`, so the file declares no module.

Scope:Goal :- nonvar(Goal), Goal = (First, Second), Scope:First, Scope:Second.
Scopes:Goal :- nonvar(Scopes), Scopes = [_|_], '$member'(Scope, Scopes), Scope:Goal.
_:Goal :- callable(Goal), Goal \= (_, _), try_call(Goal).
