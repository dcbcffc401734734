% A hidden Markov model: what was the sky like on each day, given the umbrellas?
0.5::sky(0,clear); 0.5::sky(0,wet).
0.8::sky(D,clear); 0.2::sky(D,wet) :- D > 0, C is D-1, sky(C,clear).
0.4::sky(D,clear); 0.6::sky(D,wet) :- D > 0, C is D-1, sky(C,wet).
0.1::umbrella(D) :- sky(D,clear).
0.9::umbrella(D) :- sky(D,wet).

evidence(umbrella(D), Seen) :- nth0(D, [true,true,false,true], Seen).
query(sky(D,wet)) :- between(0,4,D).
