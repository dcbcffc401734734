#include "unroll.hpp"

#include "haply/error.hpp"
#include "simplify.hpp"

namespace haply {

Problem unroll_loops(const Problem& problem, Budget& budget) {
  const GroundProgram& program = problem.program;
  const Recursion recursion(program);
  if (recursion.worst() == Recursion::Kind::Negative) {
    throw Error(ErrorKind::NegativeCycle,
                "a loop through negation cannot be unrolled; print the program with its loops instead");
  }
  Problem unrolled{program.without_rules(), problem.queries, problem.evidence};
  std::vector<Literal> earlier(program.atom_count(), kNever);
  std::vector<Literal> body;
  for (Id component = 1; component < recursion.components().size(); ++component) {
    const std::span<const Id> atoms = recursion.components()[component];
    for (Id round = 1; round <= atoms.size(); ++round) {
      std::vector<Id> heads;
      for (const Id atom : atoms) {
        heads.push_back(round == atoms.size() ? atom : unrolled.program.add_atom());
        for (const auto original : program.bodies(atom)) {
          body.clear();
          for (const Literal literal : original)
            body.push_back(recursion.loops(atom, literal) ? earlier[literal.atom()] : literal);
          unrolled.program.add_rule(heads.back(), body);
          budget.spend(4 + body.size());
        }
      }
      for (Id i = 0; i < atoms.size(); ++i) earlier[atoms[i]] = Literal::of(heads[i]);
    }
  }
  return propagate(unrolled, Preserving::Worlds, budget);
}

}  // namespace haply
