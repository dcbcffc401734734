#pragma once

#include "program/program.hpp"

// `p(X,Y) :- p(X,Z), p(Z,Y).` grounds to a rule for every three nodes. It means the same as the rule whose second
// goal uses only the other clauses of p, and that grounds to a rule for every edge.
namespace haply {

/// Whether a rule says that its predicate is transitive in two of its arguments.
bool is_transitivity(Term head, Term body);

/// Makes the program's rules of transitivity linear, where that is safe.
void linearize_closures(Program& program);

/// Goes back to the rule as it was written. Call it before the predicate changes.
void restore_closure(Predicate& predicate);

}  // namespace haply
