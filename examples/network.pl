% Links that may be down. The two rules of path/2 end although the network has cycles.
0.9::cable(oslo,bergen).    0.8::cable(oslo,kiel).    0.6::cable(bergen,hull).
0.7::cable(kiel,ghent).     0.5::cable(hull,kiel).    0.9::cable(hull,dover).
0.8::cable(ghent,dover).    0.4::cable(ghent,hull).

link(X,Y) :- cable(X,Y) ; cable(Y,X).
path(X,Y) :- link(X,Y).
path(X,Y) :- link(X,Z), path(Z,Y).

query(path(oslo,dover)).
