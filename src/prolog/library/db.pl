:- module(db, [csv_load/2, sqlite_load/1]).

csv_load(File, Predicate) :- '$load_csv'(File, Predicate).
sqlite_load(File) :- '$load_sqlite'(File).
