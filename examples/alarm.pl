% A sensor has gone off. Is the cellar flooded?
0.02::pipe_bursts.
0.10::storm.
0.9::flooded :- pipe_bursts.
0.3::flooded :- storm.
0.95::alarm :- flooded.
0.01::alarm.
0.8::thunder :- storm.

evidence(alarm).
evidence(\+thunder).
query(flooded).
query(pipe_bursts).
