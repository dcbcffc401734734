#include "undefined_atom.hpp"

#include <algorithm>

namespace haply {

void throw_if_in_negative_loop(const GroundProgram& program, const Recursion& recursion, Id atom) {
  UndefinedAtom undefined;
  for (const Literal literal : loop_through_negation(program, recursion, atom)) {
    undefined.loop.push_back(
        {program.atom(literal.atom()).name, program.atom(literal.atom()).position, literal.negated()});
  }
  if (!undefined.loop.empty()) throw std::move(undefined);
}

}  // namespace haply
