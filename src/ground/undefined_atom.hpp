#pragma once

#include <vector>

#include "recursion.hpp"

namespace haply {

/// Thrown when a loop through negation leaves a query or the evidence neither true nor false in a possible world.
struct UndefinedAtom {
  struct Link {
    Term name;
    Position position;
    bool is_negated;
  };
  std::vector<Link> loop;
};

/// Throws UndefinedAtom with the loop through negation that starts at the atom, if there is one.
void throw_if_in_negative_loop(const GroundProgram& program, const Recursion& recursion, Id atom);

}  // namespace haply
