#include "base/id_table.hpp"
#include "simplify.hpp"

namespace haply {

std::optional<Problem> tie_opposite_arcs(const Problem& problem, const Recursion& recursion) {
  const GroundProgram& program = problem.program;
  const std::vector<Id> uses = count_uses(problem);
  std::vector<Id> replacements = identity(program.atom_count());
  KeyNumbering arcs;
  std::vector<Id> untied_facts;
  bool has_tied = false;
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
          program.atom(untied_facts[opposite]).weight == program.atom(fact).weight) {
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
