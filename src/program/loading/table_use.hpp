#pragma once

#include "data/table_source.hpp"
#include "loader.hpp"

namespace haply {

/// How the texts that are loaded, the one that holds a directive, and those that will follow call a predicate.
/// An arity for which they have rules of their own is left out: in `P::e(X,Y) :- e(X,Y,P).` the table is `e/3`.
TableUse use_of_table(Program& program, const Loader& loader, Position directive, Symbol name);

}  // namespace haply
