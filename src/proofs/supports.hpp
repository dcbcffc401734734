#pragma once

#include <optional>

#include "base/budget.hpp"
#include "ground/ground_program.hpp"

namespace haply {

/// The same atoms and choices, with a rule for each minimal support of each atom: a set of outcomes, negations and open
/// atoms from which the rules derive it. Nothing if that takes more work than allowed.
///
///     p :- p, p.  p :- q, a.  q :- a.  q :- b.        becomes        p :- a.  q :- a.  q :- b.
///
/// Unfolding positive literals and dropping subsumed rules keep the well-founded model of every world. The supports are
/// propagated bottom-up, the smallest first, as the labels of de Kleer's assumption-based truth maintenance (1986) are.
/// So the work grows with their number, and not with that of the derivations.
std::optional<GroundProgram> with_minimal_supports(const GroundProgram& program, double allowance, Budget& budget);

}  // namespace haply
