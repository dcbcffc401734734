% A made-up network. Genes make proteins, which bind each other and mark diseases.
0.9::makes(g1,p1).  0.8::makes(g2,p2).  0.9::makes(g3,p3).  0.7::makes(g4,p4).  0.9::makes(g5,p5).
0.8::binds(p1,p6).  0.9::binds(p2,p6).  0.6::binds(p3,p7).  0.9::binds(p4,p8).
0.9::marks(p6,gout).  0.8::marks(p7,asthma).

touches(P,P).
touches(P,R) :- binds(P,Q), touches(Q,R).
suspect(G) :- makes(G,P), touches(P,Q), marks(Q,_).

positive(suspect(g1)).  positive(suspect(g2)).  negative(suspect(g4)).

mode(suspect(+gene)).
mode(makes(+gene,-protein)).  mode(binds(+protein,-protein)).  mode(marks(+protein,-disease)).
