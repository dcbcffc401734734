#pragma once

#include <optional>

#include "goal.hpp"

namespace haply {

/// An argument that a system or library predicate calls.
struct MetaArgument {
  Id index;
  Id extra_arity;      ///< How many arguments the call adds.
  bool keeps_it_free;  ///< Whether the variables of the goal may be unbound after the call.
};

std::optional<MetaArgument> meta_argument(const Store& store, Term goal);

/// Notes in the clause's predicate what the clause calls, directly and through meta-predicates.
void note_callees(Program& program, const FlatClause& clause);

/// Shortcut "fused-folds". Where a list of solutions is only counted, summed or searched for its extremes, asks for
/// those results instead: n uncertain solutions have 2^n lists but few counts. `findall(X,G,L), length(L,N)` becomes
/// `'$fold'(findall(X,G,L),[length],R), '$folded'(length(L,N),1,R)`.
///
/// Condition: the list is a variable that occurs nowhere else in the clause. '$fold' tests the rest when it runs: the
/// names have their built-in meaning, and no fold can raise an error, which the clause might not have reached.
Term fuse_folds(Store& store, Term head, Term body, Id& variable_count);

}  // namespace haply
