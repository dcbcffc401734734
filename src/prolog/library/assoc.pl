:- module(assoc, [
    empty_assoc/1, get_assoc/3, put_assoc/4, del_assoc/4, gen_assoc/3, list_to_assoc/2, assoc_to_list/2,
    assoc_to_keys/2, assoc_to_values/2, min_assoc/3, max_assoc/3, map_assoc/2, map_assoc/3
]).

% An AVL tree: t, or t(Key, Value, Height, Left, Right).

empty_assoc(t).

get_assoc(Key, Tree, Value) :-
    must_be_assoc(Tree), Tree = t(Own, Stored, _, Left, Right), compare(Order, Key, Own),
    (   Order == (=) -> Value = Stored
    ;   Order == (<) -> get_assoc(Key, Left, Value)
    ;   get_assoc(Key, Right, Value)
    ).

must_be_assoc(Tree) :- ( var(Tree) -> throw(error(instantiation_error, _)) ; true ).

put_assoc(Key, Tree, Value, New) :- must_be_assoc(Tree), insert(Tree, Key, Value, New).

insert(t, Key, Value, t(Key, Value, 1, t, t)).
insert(t(Own, Stored, Height, Left, Right), Key, Value, New) :-
    compare(Order, Key, Own),
    (   Order == (=) -> New = t(Key, Value, Height, Left, Right)
    ;   Order == (<) -> insert(Left, Key, Value, Grown), balanced(Own, Stored, Grown, Right, New)
    ;   insert(Right, Key, Value, Grown), balanced(Own, Stored, Left, Grown, New)
    ).

del_assoc(Key, Tree, Value, New) :-
    must_be_assoc(Tree), Tree = t(Own, Stored, _, Left, Right), compare(Order, Key, Own),
    (   Order == (<) -> del_assoc(Key, Left, Value, Shrunk), balanced(Own, Stored, Shrunk, Right, New)
    ;   Order == (>) -> del_assoc(Key, Right, Value, Shrunk), balanced(Own, Stored, Left, Shrunk, New)
    ;   Right == t -> Value = Stored, New = Left
    ;   Value = Stored, min_assoc(Right, Next, Its), del_assoc(Next, Right, _, Shrunk),
        balanced(Next, Its, Left, Shrunk, New)
    ).

height(t, 0).
height(t(_, _, Height, _, _), Height).

node(Key, Value, Left, Right, t(Key, Value, Height, Left, Right)) :-
    height(Left, This), height(Right, That), Height is max(This, That) + 1.

lean(Left, Right, Lean) :- height(Left, This), height(Right, That), Lean is That - This.

balanced(Key, Value, Left, Right, Tree) :-
    lean(Left, Right, Lean),
    (   Lean > 1
    ->  Right = t(K, V, _, Inner, Outer), lean(Inner, Outer, Own),
        ( Own < 0 -> raise_left(K, V, Inner, Outer, Turned) ; Turned = Right ),
        raise_right(Key, Value, Left, Turned, Tree)
    ;   Lean < -1
    ->  Left = t(K, V, _, Outer, Inner), lean(Outer, Inner, Own),
        ( Own > 0 -> raise_right(K, V, Outer, Inner, Turned) ; Turned = Left ),
        raise_left(Key, Value, Turned, Right, Tree)
    ;   node(Key, Value, Left, Right, Tree)
    ).

raise_left(Key, Value, t(K, V, _, Outer, Inner), Right, Tree) :-
    node(Key, Value, Inner, Right, Lowered), node(K, V, Outer, Lowered, Tree).
raise_right(Key, Value, Left, t(K, V, _, Inner, Outer), Tree) :-
    node(Key, Value, Left, Inner, Lowered), node(K, V, Lowered, Outer, Tree).

min_assoc(t(Own, Stored, _, Left, _), Key, Value) :-
    ( Left == t -> Key = Own, Value = Stored ; min_assoc(Left, Key, Value) ).
max_assoc(t(Own, Stored, _, _, Right), Key, Value) :-
    ( Right == t -> Key = Own, Value = Stored ; max_assoc(Right, Key, Value) ).

list_to_assoc(Pairs, Tree) :- '$must_be_closed'(Pairs), insert_all(Pairs, t, Tree).

insert_all([], Tree, Tree).
insert_all([Key-Value|Pairs], Old, Tree) :- insert(Old, Key, Value, New), insert_all(Pairs, New, Tree).

assoc_to_list(Tree, Pairs) :- must_be_assoc(Tree), in_order(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Tree, Value) :- assoc_to_list(Tree, Pairs), member(Key-Value, Pairs).

in_order(t, Pairs, Pairs).
in_order(t(Key, Value, _, Left, Right), Pairs, Tail) :-
    in_order(Left, Pairs, [Key-Value|Later]), in_order(Right, Later, Tail).

map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).

map_assoc(_, t, t).
map_assoc(Goal, t(Key, Old, Height, Left, Right), t(Key, New, Height, NewLeft, NewRight)) :-
    map_assoc(Goal, Left, NewLeft), call(Goal, Old, New), map_assoc(Goal, Right, NewRight).
