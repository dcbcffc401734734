0.5::f(1). 0.4::f(2).
0.5::g(I) :- between(1, 60, I).
%= 0.2 findall(X, f(X), [1, 2])
%= 0.2 findall(X, f(X), [2])
%= 0.3 findall(X, f(X), [])
%= 0.7 all(X, f(X), _)
%= 0.3 setof(X, f(X), [1])
%= 0.5 forall(f(X), X > 1)
%= 0.5 (f(X) -> X == 1 ; fail)
%= 0.2 (f(X) -> X == 2 ; fail)
%= 0.3 (f(_) -> fail ; true)
%= 0.4 (f(X) *-> X == 2 ; fail)
%= 0.2 once(f(X)), X == 2
%= 0.2 aggregate_all(sum(X), f(X), 3)
%= 0.3 aggregate_all(max(X), f(X), 1)
%= 0.5 findall(X, f(X), L), length(L, 1)
%= 0.1025781730085695 findall(X, g(X), L), length(L, 30)
%= 1.734723475976807e-18 findall(X, g(X), L), sum_list(L, 3)
%= 0.1025781730085695 aggregate_all(count, g(_), 30)

total(sum<X>) :- f(X).
%= 0.2 total(3)

rule(1, high) :- f(1).
rule(10, none).
rule(2, low) :- f(2).
%= 0.2 cut(rule(X)), X == low
%= 0.3 cut(rule(X)), X == none

committed(X) :- f(X), !.
early_cut(X) :- X > 0, !, f(X).
looping :- findall(x, looping, []), f(1).
%= 0.4 early_cut(2)
%! unsupported committed(_) => cut
%! unsupported f(1), assertz(noted) => assert
%! unsupported looping => looping
