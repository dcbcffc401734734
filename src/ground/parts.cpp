#include "ground/parts.hpp"

#include "base/id_table.hpp"

namespace haply {

IndependentParts one_part(const Problem& problem) {
  IndependentParts parts;
  if (problem.queries.empty() && problem.evidence.empty()) return parts;
  parts.queries.add(identity(size_of(problem.queries)));
  parts.evidence.add(identity(size_of(problem.evidence)));
  return parts;
}

IndependentParts independent_parts(const Problem& problem) {
  const GroundProgram& program = problem.program;
  DisjointSets sets(program.atom_count());
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    if (program.atom(atom).is_outcome()) sets.unite(atom, program.choice_of(atom).first_outcome);
    for (const auto body : program.bodies(atom)) {
      for (const Literal literal : body) sets.unite(atom, literal.atom());
    }
  }
  KeyNumbering parts;
  const auto keyed = [&](const std::vector<Literal>& literals) {
    std::vector<std::pair<Id, Id>> places;
    places.reserve(literals.size());
    for (const Literal literal : literals)
      places.emplace_back(parts.insert(sets.find(literal.atom())).first, size_of(places));
    return places;
  };
  const auto evidence = keyed(problem.evidence);
  const auto queries = keyed(problem.queries);
  return {Lists<Id>::group(parts.size(), queries), Lists<Id>::group(parts.size(), evidence)};
}

}  // namespace haply
