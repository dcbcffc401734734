:- module(string, [concat/2, join/3, str2lst/2, lst2str/2, str2int/2]).

concat(Parts, Atom) :- join('', Parts, Atom).

join(Separator, Parts, Atom) :- '$must_be_closed'(Parts), texts(Parts, Texts), '$join'(Texts, Separator, atom, Atom).

texts([], []).
texts([Part|Parts], [Text|Texts]) :- format(atom(Text), '~w', [Part]), texts(Parts, Texts).

str2lst(Text, Chars) :- '$text'(Text, chars, Chars).
lst2str(Chars, Atom) :- concat(Chars, Atom).
str2int(Text, Integer) :- '$text'(Text, number, Integer), integer(Integer).
