#include "simplify.hpp"

namespace haply {

Problem simplify(const Problem& problem, Preserving preserving, Budget& budget) {
  Problem simple = propagate(problem, preserving, budget);
  Recursion recursion(simple.program);
  if (recursion.worst() == Recursion::Kind::None) return simple;
  const auto adopt = [&](const std::optional<Problem>& rewritten) {
    if (!rewritten) return;
    simple = propagate(*rewritten, preserving, budget);
    recursion = Recursion(simple.program);
  };
  adopt(merge_equivalent(simple));
  adopt(determinize(simple, recursion, budget));
  adopt(merge_bisimilar(simple, recursion, budget));
  if (preserving == Preserving::Answers) adopt(tie_opposite_arcs(simple, recursion));
  return simple;
}

Problem substitute(const Problem& problem, const std::vector<Id>& replacements) {
  const auto replaced = [&](std::span<const Literal> literals) {
    std::vector<Literal> result;
    result.reserve(literals.size());
    for (const Literal literal : literals)
      result.push_back(Literal::of(replacements[literal.atom()], literal.negated()));
    return result;
  };
  Problem result{problem.program.without_rules(), replaced(problem.queries), replaced(problem.evidence)};
  for (Id atom = 1; atom < problem.program.atom_count(); ++atom) {
    for (const auto body : problem.program.bodies(atom)) result.program.add_rule(atom, replaced(body));
  }
  return result;
}

std::vector<Id> count_uses(const Problem& problem) {
  const GroundProgram& program = problem.program;
  std::vector<Id> uses(program.choice_count());
  const auto count = [&](std::span<const Literal> literals) {
    for (const Literal literal : literals) {
      if (const Atom& atom = program.atom(literal.atom()); atom.is_outcome()) ++uses[atom.choice];
    }
  };
  count(problem.queries);
  count(problem.evidence);
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    for (const auto body : program.bodies(atom)) count(body);
  }
  return uses;
}

}  // namespace haply
