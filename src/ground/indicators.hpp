#pragma once

#include "ground/ground_program.hpp"

namespace haply {

/// Replaces each query with a new choice that the evidence ties to it: its first outcome goes with true, its second
/// with false. Weights of 1 and 0 then observe the query, and weights of 1 and 1 leave it open.
/// The origins of these outcomes are `first_origin`, two for each query. It must be above all others.
void tie_indicators(Problem& problem, Id first_origin);

}  // namespace haply
