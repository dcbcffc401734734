%= 1 functor(f(a, b), N, A), N/A == f/2
%= 1 functor(T, f, 2), T = f(X, Y), X \== Y
%= 1 functor(T, 7, 0), T == 7
%= 1 findall(I-X, arg(I, f(a, b), X), [1-a, 2-b])
%= 0 arg(3, f(a, b), _)
%= 1 f(a, B) =.. L, L == [f, a, B]
%= 1 T =.. [g, 1], T == g(1)
%= 1 copy_term(f(X, X, Y), f(A, B, C)), A == B, A \== C, A \== X, C \== Y
%= 1 term_variables(f(X, g(Y, X)), Vs), Vs == [X, Y]
%= 0 unify_with_occurs_check(X, f(X))
%= 1 f(X, Y) =@= f(Y, X), f(X, X) \=@= f(X, Y)
%= 1 subsumes_term(f(_), f(a)), \+ subsumes_term(f(a), f(_))
%= 1 msort([b, 10, f(x), 2, 1.5, a, g(a, b), 2], [1.5, 2, 2, 10, a, b, f(x), g(a, b)])
%= 1 sort([c, a, c], [a, c])
%= 1 sort(1, @>=, [f(1, a), f(2, b), f(1, c)], [f(2, b), f(1, a), f(1, c)])
%= 1 keysort([b-1, a-2, b-0], [a-2, b-1, b-0])
%= 1 compare(O, 1.0, 1), O == (<)
%= 0 1 = 1.0
%= 1 'a' == a, "a" \= a
%= 1 length(L, 2), L = [_, _]
%= 1 length([a|T], N), N > 1, !, T = [_]
%= 0 length([a, b|_], 1)
%= 1 findall(X, between(1, 3, X), [1, 2, 3])
%= 1 between(1, inf, X), X > 4, !
%= 1 succ(X, 4), X == 3, \+ succ(_, 0), plus(1, Y, 3), Y == 2
%= 1 atom(a), \+ atom(1), atomic(1), compound([a]), callable(f(x)), ground(f(a)), \+ ground(f(_))
%= 1 X = 0'a, X == 97, 0x1F =:= 31, 0b11 =:= 3, 0o17 =:= 15, 1.5e2 =:= 150
%= 1 X = 'it''s', atom_length(X, 4), atom_length('a\nb', 3), '\x41\' == 'A'
%= 1 {a, b} = {}(X), X == (a, b)
%= 1 -(1) \== -1, - a == -(a), 1 - 2 - 3 == (1 - 2) - 3, 2 ^ 3 ^ 4 == 2 ^ (3 ^ 4)
%= 1 f(:-, a) =.. [_, (:-), a], [-] = [X], atom(X)
%= 1 (a :- b, c ; d) = (_ :- (_, _) ; _)
