#pragma once

#include "base/budget.hpp"
#include "circuit/circuit.hpp"

namespace haply {

/// A circuit with one term for each minimal set of outcomes that proves the problem's evidence. They are never listed.
/// An input whose outcome is kNone stands for one.
Circuit minimal_explanations(const Problem& problem, Budget& budget);

}  // namespace haply
