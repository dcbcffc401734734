#include "simplify.hpp"

namespace haply {

std::optional<Problem> merge_equivalent(const Problem& problem) {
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
