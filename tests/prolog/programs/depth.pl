% Nothing here may use the C++ stack in proportion to the data.
size([], 0).
size([_|T], N) :- size(T, M), N is M + 1.
nest(0, leaf) :- !.
nest(N, node(T, N)) :- M is N - 1, nest(M, T).
0.99999::holds(_).
chain(0).
chain(N) :- N > 0, holds(N), M is N - 1, chain(M).
%= 1 numlist(1, 200000, L), size(L, 200000), reverse(L, R), msort(R, L)
%= 1 nest(100000, A), copy_term(A, B), A == B, findall(A, true, [B]), term_to_atom(A, _)
%= 0.8187299343450 chain(20000)
