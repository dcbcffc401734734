#pragma once

#include "proofs/partial_world.hpp"

namespace haply {

/// Adds an atom that holds where one of the proofs does. Proofs that begin alike share atoms.
/// Their literals are of `source`, whose choices are copied unless `target` has them from the same origin.
Literal add_disjunction(GroundProgram& target, const GroundProgram& source, std::span<const GroundProof> proofs);

}  // namespace haply
