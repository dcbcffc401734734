#pragma once

#include "program/program.hpp"

// A predicate that makes repeated trials starts at the first one when it is called by its own name. That is right only
// if the derivation makes no other trials. dialect/repeated.cpp renames the calls that it sees; these refuse the rest.
namespace haply {

/// Refuses a query or an observation that would start at the first trial twice.
void require_one_start_of_trials(const Program& program, Term goal, Position position);

/// Refuses a call by its own name of a predicate that makes trials, unless the site's derivation has no other.
void require_first_trial(const Program& program, const Site& site, const Predicate& callee);

}  // namespace haply
