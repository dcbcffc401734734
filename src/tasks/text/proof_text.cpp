#include "proof_text.hpp"

#include <fmt/core.h>

#include "grounder/listing.hpp"

namespace haply {

std::vector<NamedLiteral> named(const GroundProgram& ground, std::span<const Literal> literals) {
  std::vector<NamedLiteral> result;
  for (const Literal literal : literals) {
    if (const Atom& atom = ground.atom(literal.atom()); atom.name) {
      result.push_back({atom.name, literal.negated(), atom.weight});
      continue;
    }
    for (Id head = ground.choice_of(literal.atom()).first_outcome; head < literal.atom(); ++head)
      result.push_back({ground.atom(head).name, true, ground.atom(head).weight});
  }
  return result;
}

Proof proof_text(const Program& program, const GroundProgram& ground, const GroundProof& proof) {
  Proof text{proof.probability};
  for (const NamedLiteral& fact : named(ground, proof.literals))
    text.facts.push_back((fact.is_negated ? "\\+" : "") + program.write(fact.atom, {.priority = 200}));
  return text;
}

std::string Drawing::node(Term term) {
  const auto [id, is_new] = nodes_.insert(term.bits());
  if (is_new) text_ += fmt::format("  n{} [label={}];\n", id, dot_string(program_.write(term, {.quoted = false})));
  return fmt::format("n{}", id);
}

void Drawing::highlight(Term term) {
  const std::string name = node(term);
  text_ += fmt::format("  {} [style=filled, fillcolor=gold];\n", name);
}

void Drawing::highlight_arguments(Term goal) {
  for (const Term term : goal.arguments()) {
    if (nodes_.find(term.bits()) != kNone) highlight(term);
  }
}

std::string Drawing::add_fact(const NamedLiteral& fact, bool is_bold) {
  const Term atom = fact.atom;
  const auto [id, is_new] = facts_.insert(mix(atom.bits(), fact.is_negated ? 1 : 0));
  std::string box = atom.arity() < 2 ? fmt::format("f{}", id) : "";
  if (!is_new) return box;
  std::string label =
      (fact.is_negated ? "not " : "") + program_.write(box.empty() ? Term::atom(atom.name()) : atom, {.quoted = false});
  for (Id i = 2; i < atom.arity(); ++i) label += " " + program_.write(atom[i], {.quoted = false});
  if (fact.probability >= 0) label += fmt::format(" {:.3g}", fact.is_negated ? 1 - fact.probability : fact.probability);
  std::string subject = box;
  if (box.empty()) subject = node(atom[0]), subject += " -> " + node(atom[1]);
  text_ += fmt::format("  {} [label={}{}{}{}];\n", subject, dot_string(label), box.empty() ? "" : ", shape=box",
                       is_bold ? ", penwidth=3" : "", fact.is_negated ? ", style=dashed" : "");
  return box;
}

void Drawing::add_proofs(Term query, const GroundProgram& ground, std::span<const GroundProof> proofs) {
  for (const GroundProof& proof : proofs) {
    std::vector<std::string> boxes;
    for (const NamedLiteral& fact : named(ground, proof.literals))
      boxes.push_back(add_fact(fact, &proof == proofs.data()));
    std::erase(boxes, "");
    if (boxes.empty()) continue;
    const std::string goal = node(query);
    text_ += fmt::format("  p{0} [label=\"{1}\", shape=diamond];\n  p{0} -> {2};\n", ++proof_count_,
                         proof.probability.to_string(3), goal);
    for (const std::string& box : boxes) text_ += fmt::format("  {} -> p{};\n", box, proof_count_);
  }
  highlight_arguments(query);
  if (nodes_.find(query.bits()) != kNone) highlight(query);
}

}  // namespace haply
