#include "proofs/disjunction.hpp"

#include "base/id_table.hpp"

namespace haply {

Literal add_disjunction(GroundProgram& target, const GroundProgram& source, std::span<const GroundProof> proofs) {
  KeyNumbering origins;
  for (Id choice = 0; choice < target.choice_count(); ++choice) origins.insert(target.choice(choice).origin);
  const auto copy = [&](Literal literal) {
    const Choice& choice = source.choice_of(literal.atom());
    const auto [place, is_new] = origins.insert(choice.origin);
    if (is_new) target.add_choice_of(source, source.atom(literal.atom()).choice);
    return Literal::of(target.choice(place).first_outcome + literal.atom() - choice.first_outcome, literal.negated());
  };
  const Id root = target.add_atom();
  KeyNumbering branches;
  std::vector<Id> children;
  for (const GroundProof& proof : proofs) {
    Id node = root;
    for (const Literal literal : proof.literals) {
      const auto [branch, is_new] = branches.insert(pair_key(node, literal.code()));
      if (is_new) {
        const Literal outcome = copy(literal);
        target.add_rule(node, std::array{outcome, Literal::of(children.emplace_back(target.add_atom()))});
      }
      node = children[branch];
    }
    target.add_rule(node, {});
  }
  return Literal::of(root);
}

}  // namespace haply
