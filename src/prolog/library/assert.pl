% assertz/1, retract/1 and retractall/1 are always present. The library exists for the files that ask for it.
:- module(assert, []).
