#pragma once

#include "term/store.hpp"

namespace haply {

/// The standard order: variables, numbers by value, strings, atoms, then compounds by arity, name and arguments.
/// Returns a negative number, zero or a positive number.
int compare_terms(const Store& store, Term a, Term b);

}  // namespace haply
