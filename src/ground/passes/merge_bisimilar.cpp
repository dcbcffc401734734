// The shortcut "bisimulation": merges recursive atoms that no unfolding of their rules can tell apart, such as p and q
// in `p :- e.  p :- f, q.  q :- e.  q :- f, p.`
//
// It starts with all of them in one class, and splits classes by the bodies of their members, with each atom read as
// its class (partition refinement). Condition: a round splits nothing. Then every step towards the well-founded model
// treats the members of a class alike.
#include "base/id_table.hpp"
#include "definition.hpp"
#include "simplify.hpp"

namespace haply {

std::optional<Problem> merge_bisimilar(const Problem& problem, const Recursion& recursion, Budget& budget) {
  // Atoms with facts of their own part in a round or two; a ring of look-alikes could take a round for each.
  constexpr int kMostRounds = 16;
  const GroundProgram& program = problem.program;
  std::vector<Id> atoms;
  std::vector<Id> leaders = identity(program.atom_count());
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    if (!recursion.is_recursive(atom)) continue;
    atoms.push_back(atom);
    leaders[atom] = atoms[0];
  }
  Definition definition;
  std::vector<Literal> body;
  for (int round = 0; round < kMostRounds; ++round) {
    SequenceNumbering<Literal> signatures;
    std::vector<Id> firsts;
    std::vector<Id> refined = leaders;
    for (const Id atom : atoms) {
      definition.clear();
      for (const auto original : program.bodies(atom)) {
        body.clear();
        for (const Literal literal : original) body.push_back(Literal::of(leaders[literal.atom()], literal.negated()));
        sort_unique(body);
        definition.add(body);
        budget.spend(4 + body.size());
      }
      definition.drop_redundant();
      body = definition.signature();
      body.push_back(Literal::of(leaders[atom]));
      const auto [id, is_new] = signatures.insert(body);
      if (is_new) firsts.push_back(atom);
      refined[atom] = firsts[id];
    }
    if (firsts.size() == atoms.size()) break;
    if (refined == leaders) return substitute(problem, leaders);
    leaders = std::move(refined);
  }
  return std::nullopt;
}

}  // namespace haply
