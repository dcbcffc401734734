:- module(record, [
    recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, erase/1, instance/2, current_key/1,
    recordaifnot/3, recordzifnot/3, eraseall/1
]).

:- dynamic('$record'/3).

recorda(Key, Term) :- recorda(Key, Term, _).
recordz(Key, Term) :- recordz(Key, Term, _).
recorded(Key, Term) :- recorded(Key, Term, _).

recorda(Key, Term, Reference) :- new_reference(Reference), asserta('$record'(Key, Term, Reference)).
recordz(Key, Term, Reference) :- new_reference(Reference), assertz('$record'(Key, Term, Reference)).
recorded(Key, Term, Reference) :- clause('$record'(Key, Term, Reference), true).

recordaifnot(Key, Term, Reference) :- \+ '$record'(Key, Term, _), recorda(Key, Term, Reference).
recordzifnot(Key, Term, Reference) :- \+ '$record'(Key, Term, _), recordz(Key, Term, Reference).

new_reference(record(Number)) :- '$next_record'(Number).

eraseall(Key) :- retractall('$record'(Key, _, _)).
erase(Reference) :- nonvar(Reference), retract('$record'(_, _, Reference)).
instance(Reference, Term) :- recorded(_, Term, Reference).

current_key(Key) :- all(Found, clause('$record'(Found, _, _), true), Keys), member(Key, Keys).
