:- module(aggregate, [aggregate/5, sum/2, avg/2, min/2, max/2]).

aggregate(Function, Value, Group, Goal, Result) :- '$aggregate'(Function, Value, Group, Goal, Result).

sum(Numbers, Sum) :- sum_list(Numbers, Sum).
avg(Numbers, Average) :- sum_list(Numbers, Sum), length(Numbers, Count), Count > 0, Average is Sum / Count.
min(Numbers, Min) :- min_list(Numbers, Min).
max(Numbers, Max) :- max_list(Numbers, Max).
