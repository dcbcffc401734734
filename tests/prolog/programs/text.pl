%= 1 atom_chars(abc, [a, b, c]), atom_chars(X, [a, b]), X == ab
%= 1 atom_codes(X, [104, 105]), X == hi
%= 1 atom_length('größe', 5), upcase_atom(abc, 'ABC')
%= 1 atom_number('12', X), X == 12, \+ atom_number(twelve, _)
%= 1 number_codes(X, [49, 46, 53]), X == 1.5
%= 1 findall(A-B, atom_concat(A, B, ab), [''-ab, a-b, ab-''])
%= 1 atom_concat(X, b, ab), X == a
%= 1 findall(B, sub_atom(banana, B, _, _, ana), [1, 3])
%= 1 sub_atom(hello, 1, 3, A, S), A-S == 1-ell
%= 1 atomic_list_concat([a, 1, b], X), X == a1b
%= 1 atomic_list_concat(L, ',', 'a,b,,c'), L == [a, b, '', c]
%= 1 string_concat("a", b, X), X == "ab", string_length(X, 2)
%= 1 split_string("a, b", ",", " ", L), L == ["a", "b"]
%= 1 char_code(C, 97), C == a, char_type(a, alpha), char_type('7', digit(7))
%= 1 T = ';'('+++', (a, b)), term_to_atom(T, A), term_to_atom(U, A), U == T
%= 1 term_to_atom(f(X, Y, X), A), term_to_atom(T, A), T =@= f(X, Y, X)
%= 1 format(atom(A), '~w and ~q', ['A b', 'A b']), A == 'A b and \'A b\''
%= 1 format(atom(A), '~2f ~d ~a~n', [3.14159, 42, x]), A == '3.14 42 x\n'
%= 1 format(atom(A), '~w~t~6|~w', [ab, c]), A == 'ab    c'
%= 1 format(atom(A), '~q', [[a-1, 1-(2-3), - a, 2*(3+4)]]), A == '[a-1,1-(2-3),-a,2*(3+4)]'
%! instantiation atom_length(_, _) => unbound
