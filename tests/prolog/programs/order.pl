% Prolog's order of solutions, and its exceptions, over goals that are tabled.
road(s,u). road(s,v). road(u,w). road(u,s). road(v,z).
trip(X,Y) :- road(X,Y).
trip(X,Y) :- road(X,Z), trip(Z,Y).
end(w). end(z).
nearest(Y) :- trip(s,Y), end(Y), !.
either(Y) :- trip(s,Y), ( end(Y), ! ; fail ).
%= 1 nearest(Y), Y == w
%= 1 either(Y), Y == w
%= 1 once((trip(s,Y), end(Y))), Y == w
%= 1 ( trip(s,Y), Y == z -> true )
%= 0 once((trip(s,Y), Y == nowhere))

% Every path of this graph would take for ever.
arc(X,Y) :- between(1,25,X), between(1,25,Y).
walk(X,Y) :- arc(X,Y).
walk(X,Y) :- arc(X,Z), walk(Z,Y).
%= 0 once((walk(1,Y), Y > 25))

0.25::late.
ride(taxi) :- late.
ride(tram).
ride(taxi).
pick(X) :- ride(X), !.
%= 0.75 once(ride(X)), X == tram
%! unsupported pick(X), X == tram => a cut cannot follow

0.5::link(1,2). 0.5::link(2,3). 0.5::link(2,1). 0.5::link(1,4). 0.5::link(4,5).
reach(X,Y) :- link(X,Y).
reach(X,Y) :- link(X,Z), reach(Z,Y).
%= 0.25 once((reach(1,Y), Y mod 2 =:= 1, Y > 1)), Y == 3

0.5::open(east). 0.2::open(west).
gate(east). gate(west). gate(X) :- throw(no_more(X)).
exit(X) :- gate(X), open(X).
outer(X) :- exit(X).
sometimes(X) :- open(X).
sometimes(_) :- late, throw(oops).
round(1).
round(X) :- round(Y), open(east), X is Y + 1.
round(_) :- throw(oops).
%= 1 catch((catch(member(X, [1,2]), inner, true), X == 1, throw(inner)), inner, Y = outer), Y == outer
%= 1 findall(X, catch((catch((true ; true), other, true), (X = 1 ; fail)), _, true), [1,1])
%= 1 catch((catch(catch((true ; true), other, true), ball, fail), throw(ball)), ball, true)
%= 0.6 catch(exit(_), no_more(_), fail)
%= 0.2 catch(outer(X), no_more(_), fail), X == west
%= 0.1 findall(X, catch(outer(X), no_more(_), X = none), [east,west,none])
%= 0.4 ( catch(outer(X), no_more(_), X = none) -> X == none )
%! user outer(_) => no_more
%! user catch(outer(_), other, true) => no_more
%! unsupported catch(sometimes(_), oops, fail) => some worlds only
%! unsupported catch(\+ ( late ; throw(oops) ), oops, true) => some worlds only
%! unsupported catch(round(_), oops, fail) => inside a recursion
