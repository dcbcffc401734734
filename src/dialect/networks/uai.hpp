#pragma once

#include "declared_network.hpp"
#include "dialect/translation.hpp"

namespace haply {

/// Whether a text can only be meant as a UAI `.evid` file: it has digits, and no clause.
bool is_uai_evidence(std::string_view text);

/// Adds an `evidence` clause for each pair of a variable's number and a state's number.
void translate_uai_evidence(Translation& translation, const DeclaredNetwork& network);

}  // namespace haply
