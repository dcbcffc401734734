% Labels need not be probabilities: these are minutes.
12::road(home,bridge).  7::road(bridge,office).  5::road(home,park).  16::road(park,office).

route(X,Y) :- road(X,Y).
route(X,Y) :- road(X,Z), route(Z,Y).

query(route(home,office)).
