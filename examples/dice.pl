% Annotated disjunctions, computed labels, and findall over uncertain goals.
1/6::shows(D,1); 1/6::shows(D,2); 1/6::shows(D,3); 1/6::shows(D,4); 1/6::shows(D,5); 1/6::shows(D,6) :- between(1,5,D).

sixes(N) :- findall(D, shows(D,6), Dice), length(Dice,N).

query(sixes(_)).
