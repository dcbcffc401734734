// The shortcut "opposite-arcs": where `a :- b, f.` and `b :- a, g.` have facts of their own, uses f for both. An
// undirected network is far cheaper than a directed one.
//
// Condition: f and g have the same weights and are used nowhere else, and the loop has no negation. Derive the atoms
// one by one, and draw a fact only when its rule could add something. Only the atom that is derived first gets to use
// its fact, so at most one of the two is ever drawn, and the distribution of what is derived stays the same. Single
// worlds change.
#include "base/id_table.hpp"
#include "simplify.hpp"

namespace haply {

std::optional<Problem> tie_opposite_arcs(const Problem& problem, const Recursion& recursion, Budget& /*budget*/) {
  const GroundProgram& program = problem.program;
  const std::vector<Id> uses = count_uses(problem);
  std::vector<Id> replacements = identity(program.atom_count());
  KeyNumbering arcs;
  std::vector<Id> untied_facts;
  bool has_tied = false;
  const auto weights_of = [&](Id fact) { return std::pair(program.atom(fact).weight, program.atom(fact + 1).weight); };
  for (Id head = 0; head < program.atom_count(); ++head) {
    if (!recursion.is_recursive(head) || recursion.kind_at(head) == Recursion::Kind::Negative) continue;
    for (const auto body : program.bodies(head)) {
      if (body.size() != 2 || body[0].negated() || body[1].negated()) continue;
      const bool tail_is_first = recursion.loops(head, body[0]);
      const Literal tail = body[tail_is_first ? 0 : 1];
      const Id fact = body[tail_is_first ? 1 : 0].atom();
      if (!recursion.loops(head, tail) || !program.is_fact(fact) || uses[program.atom(fact).choice] != 1) continue;
      const Id opposite = arcs.find(pair_key(tail.atom(), head));
      if (opposite != kNone && untied_facts[opposite] != kNone &&
          weights_of(untied_facts[opposite]) == weights_of(fact)) {
        replacements[fact] = std::exchange(untied_facts[opposite], kNone);
        has_tied = true;
      } else if (arcs.insert(pair_key(head, tail.atom())).second) {
        untied_facts.push_back(fact);
      }
    }
  }
  return has_tied ? std::optional(substitute(problem, replacements)) : std::nullopt;
}

}  // namespace haply
