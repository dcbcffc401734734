// The shortcut "equivalent-atoms": merges atoms that derive each other with no further condition, as the ends of a
// certain edge do. With `a :- b. b :- a.` either holds wherever the other does, so one atom can have the rules of both.
#include "simplify.hpp"

namespace haply {

std::optional<Problem> merge_equivalent(const Problem& problem, const Recursion& /*recursion*/, Budget& /*budget*/) {
  const GroundProgram& program = problem.program;
  Graph implied_by;
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    for (const auto body : program.bodies(atom)) {
      if (body.size() == 1 && !body[0].negated()) implied_by.push(body[0].atom());
    }
    implied_by.close();
  }
  const Lists<Id> classes = strong_components(implied_by);
  if (classes.size() == program.atom_count()) return std::nullopt;
  std::vector<Id> first_members = membership(classes);
  for (Id& member : first_members) member = classes[member][0];
  Problem merged = problem;
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    if (first_members[atom] == atom) continue;
    for (const auto body : program.bodies(atom)) merged.program.add_rule(first_members[atom], body);
  }
  return substitute(merged, first_members);
}

}  // namespace haply
