0.5::twice. 0.5::twice.
0.5::coin(_).
item(1). item(2).
0.5::any_item :- item(_).
0.5::either :- item(1) ; item(2).
0.2::colour(red); 0.3::colour(blue); 0.1::colour(red).
1/3::die(1); 1/3::die(2); 1/3::die(3).
P::flexible(P).
1/N::share(N) :- item(N).
0.5::wet. 0.4::\+wet.
self :- self.
0.3::left. 0.4::right.
left :- right.
right :- left.
%= 0.75 twice
%= 0.25 coin(1), coin(2), coin(1)
%= 0.75 any_item
%= 0.5 either
%= 0.3 colour(red)
%= 0.4 \+ colour(_)
%= 0 colour(red), colour(blue)
%= 0 \+ die(_)
%= 0.12 flexible(0.3), flexible(0.4)
%= 0.5 share(2)
%= 0.3 wet
%= 0 self
%= 0.58 left
%= 1e-200 flexible(1.0e-200)
%= 1 subquery(left, P), abs(P - 0.58) < 1.0e-12
%= 1 subquery(colour(red), P, [\+ colour(blue)]), abs(P - 3/7) < 1.0e-12
%= 1 possible(colour(blue))
%! non_ground coin(_) => coin
%! invalid_probability flexible(1.5) => flexible(1.5)
%! invalid_probability flexible(high) => high

0.6::over(a); 0.6::over(b).
%! invalid_probability over(a) => over(b)

0.5::switch.
guarded_a :- switch, \+ guarded_b.
guarded_b :- \+ switch, \+ guarded_a.
liar :- switch, \+ honest.
honest :- \+ liar.
%= 0.5 guarded_a
%! negative_cycle liar => \+honest
%= 0.5 \+ switch, honest

0.5::step(1, 2). 0.5::step(2, 1). 0.5::step(2, 3).
closure(X, Y) :- step(X, Y).
closure(X, Y) :- closure(X, Z), closure(Z, Y).
%= 0.25 closure(1, 1)
%= 0.25 closure(1, 3)
%= 1 findall(Y, possible(closure(1, Y)), L), sort(L, [1, 2, 3])

% The contradiction in the last rule is hidden by the call between its halves, and the rule is then suspended.
0.5::h0. 0.5::h1. 0.5::h2.
h3 :- h2, \+ h0.
h4 :- h3.
h5 :- h4, \+ h2, h2.
h5 :- h1.
h3 :- h2, \+ h2, h5.
%= 0.25 h4

% A fact of a transitive predicate is one choice, as the first step or as a later one.
0.5::near(1, 2). 0.5::near(2, 1).
near(X, Y) :- near(Z, Y), near(X, Z).
%= 0.25 near(1, 1), near(2, 2)
%= 0.5 near(1, 2)
%= 1 assertz(near(1, 3)), assertz(near(3, 4)), near(1, 4)
