#pragma once

#include <string>

#include "base/display.hpp"
#include "ground_program.hpp"

namespace haply {

/// Aborts unless the problem is well formed. One that `is_tidy` has no constant and no repeat in any body.
void check_problem(const Problem& problem, bool is_tidy);

/// Its choices, rules, queries and evidence, one to a line. Each atom is its name, if it has one, and its number.
std::string text_of(const Problem& problem, const Display& display);

}  // namespace haply
