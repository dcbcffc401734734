:- module(sampling, [sample/2, value/2, previous/2]).

sample(Atom, Value) :- call(Atom), '$value'(Atom, Value).
value(Atom, Value) :- sample(Atom, Value).

previous(Goal, Default) :- ( '$previous'(Held) -> held(Goal, Held) ; call(Default) ).

held(sample(Atom, Value), Held) :- !, member(Atom-Value, Held).
held(value(Atom, Value), Held) :- !, member(Atom-Value, Held).
held((First, Second), Held) :- !, held(First, Held), held(Second, Held).
held(Goal, Held) :- member(Goal-_, Held).
