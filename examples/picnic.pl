% Is the tent worth carrying?
0.3::rain.
?::tent.
soaked :- rain, \+tent.

utility(soaked, -20).
utility(tent, -4).
