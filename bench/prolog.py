"""Certain Prolog against SWI-Prolog"""

from random import Random

from bench.measure import Bench, header, ratio, row
from bench.models import lines

REVERSE = """
join([],L,L).
join([H|T],L,[H|R]) :- join(T,L,R).
rev([],[]).
rev([H|T],R) :- rev(T,S), join(S,[H],R).
result(N) :- numlist(1,30,L), (between(1,50000,_), rev(L,_), fail ; rev(L,[N|_])).
"""
QUEENS = """
pick(X,[X|T],T).
pick(X,[H|T],[H|R]) :- pick(X,T,R).
safe(_,[],_).
safe(Q,[R|Rs],D) :- Q =\\= R+D, Q =\\= R-D, E is D+1, safe(Q,Rs,E).
place([],Qs,Qs).
place(Free,Placed,Qs) :- pick(Q,Free,Rest), safe(Q,Placed,1), place(Rest,[Q|Placed],Qs).
result(N) :- numlist(1,11,L), findall(Qs,place(L,[],Qs),All), length(All,N).
"""
CLOSURE = """
:- table reach/2.
reach(X,Y) :- arc(X,Y).
reach(X,Y) :- reach(X,Z), arc(Z,Y).
result(N) :- findall(Y,(between(0,9,X), reach(X,Y)),All), length(All,N).
"""


def run(bench: Bench) -> None:
    dice = Random(1)
    arcs = lines(f"arc({dice.randrange(30000)},{dice.randrange(30000)})." for _ in range(100000))
    programs = {"naive reverse": REVERSE, "11 queens": QUEENS, "closure over 100,000 facts": CLOSURE + arcs}
    header("Program", "haply", "memory", "SWI-Prolog -O", "memory", "ratio")
    for name, text in programs.items():
        program = bench.write("certain.pl", text)
        own = bench.haply(program, "-q", "result(_)")
        peer = bench.measure("swipl", "-O", "-g", "result(N), print(result(N))", "-t", "halt", program)
        if own.answers != {peer.output: 1}:
            raise SystemExit(f"{name}: haply says {own.answers}, SWI-Prolog {peer.output}")
        row(name, own.time, own.memory, peer.time, peer.memory, ratio(peer, own))
