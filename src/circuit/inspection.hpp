#pragma once

#include <string>

#include "circuit.hpp"

namespace haply {

/// Aborts unless each node is complete before it is read, each table is read at most once, and all places exist.
void check_circuit(const Circuit& circuit);

/// Its scalars, then its steps. Scalar 7 is `s7`, and entry 2 of table 3 is `t3[2]`.
std::string text_of(const Circuit& circuit);

}  // namespace haply
