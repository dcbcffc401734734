#pragma once

#include <string>

#include "program/loading/loader.hpp"

namespace haply {

/// Resolves the names that a predicate reaches, and decides how each is evaluated.
void link(Program& program, Loader& loader, Predicate& root);

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// Why a call of an undefined predicate fails, with the name probably meant.
std::string describe_unknown(Program& program, Loader& loader, const Predicate& unknown);

}  // namespace haply
