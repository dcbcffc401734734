:- use_module(library(lists)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
add(X, Y, Z) :- Z is X + Y.
odd(X) :- X mod 2 =:= 1.
put(K, A, B) :- V is K * K, put_assoc(K, A, V, B).
drop(K, A, B) :- del_assoc(K, A, _, B).
%= 1 findall(A-B, append(A, B, [1, 2]), [[]-[1, 2], [1]-[2], [1, 2]-[]])
%= 1 append([[1], [], [2, 3]], [1, 2, 3])
%= 1 findall(X-R, select(X, [a, b], R), [a-[b], b-[a]])
%= 1 select(b, [a, b, c], x, [a, x, c])
%= 1 nth0(1, [a, b], b), nth1(I, [a, b], b), I == 2
%= 1 last([1, 2], 2), reverse([1, 2, 3], [3, 2, 1]), flatten([1, [2, [3]], []], [1, 2, 3])
%= 1 findall(P, permutation([1, 2, 3], P), Ps), length(Ps, 6)
%= 1 sum_list([1, 2], 3), max_list([1, 3, 2], 3), min_list([2, 1], 1), numlist(1, 3, [1, 2, 3])
%= 1 list_to_set([b, a, b], [b, a]), subtract([1, 2, 3], [2], [1, 3]), union([1], [1, 2], [1, 2])
%= 1 delete([a, b, a], a, [b]), intersection([1, 2], [2, 3], [2]), subset([1], [1, 2])
%= 1 pairs_keys_values(Ps, [a], [1]), Ps == [a-1]
%= 1 maplist(add(1), [1, 2], [2, 3]), foldl(add, [1, 2, 3], 0, 6)
%= 1 include(odd, [1, 2, 3], [1, 3]), exclude(odd, [1, 2, 3], [2]), partition(odd, [1, 2], [1], [2])
%= 1 numlist(1, 50, Ks), empty_assoc(E), foldl(put, Ks, E, A), get_assoc(7, A, 49), assoc_to_keys(A, Ks)
%= 1 numlist(1, 50, Ks), empty_assoc(E), foldl(put, Ks, E, A), include(odd, Ks, O), foldl(drop, O, A, B), exclude(odd, Ks, V), assoc_to_keys(B, V)
%= 1 list_to_assoc([b-2, a-1], A), min_assoc(A, a, 1), assoc_to_list(A, [a-1, b-2])
%= 1 recordz(k, 1), recorda(k, 0, R), findall(X, recorded(k, X), [0, 1]), erase(R), findall(X, recorded(k, X), [1])
%= 1 join('-', [a, 1], 'a-1'), str2lst(ab, [a, b]), str2int('12', 12)
%= 0.25 select_uniform(id, [a, b, c, d], a, _)
%= 0.75 select_weighted(id, [1, 3], [a, b], b, [a])
