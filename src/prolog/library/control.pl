:- module(control, [cut/2, cut/3, on_fail/2]).

% As library(cut), with the order of the indices given.
cut(Goal, Indices) :- cut(Goal, Indices, _).
cut(Goal, Indices, Used) :- '$first_rule'(Indices, Goal, Used).

on_fail(Goal, Otherwise) :- ( call(Goal) ; \+ call(Goal), call(Otherwise) ).
