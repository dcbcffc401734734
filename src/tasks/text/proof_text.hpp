#pragma once

#include "base/id_table.hpp"
#include "haply/infer.hpp"
#include "program/program.hpp"
#include "proofs/partial_world.hpp"

namespace haply {

/// A head of a choice, or its negation.
struct NamedLiteral {
  Term atom;
  bool is_negated;
  double probability;  ///< Of the atom.
};

/// The outcome that chooses no head is the negation of each.
std::vector<NamedLiteral> named(const GroundProgram& ground, std::span<const Literal> literals);
Proof proof_text(const Program& program, const GroundProgram& ground, const GroundProof& proof);

/// A graph for Graphviz. A fact with two arguments or more is an edge from the first to the second, and any other is
/// a box. Each is drawn once.
class Drawing {
 public:
  explicit Drawing(const Program& program) : program_(program) {}

  /// Returns the name of its box, or nothing for an edge. With a probability below 0, none is shown.
  std::string add_fact(const NamedLiteral& fact, bool is_bold = false);
  /// The likeliest of the proofs is bold.
  void add_proofs(Term query, const GroundProgram& ground, std::span<const GroundProof> proofs);
  /// Fills the node of a term.
  void highlight(Term term);
  /// Those that are nodes already.
  void highlight_arguments(Term goal);
  [[nodiscard]] std::string as_dot() const { return "digraph {\n  rankdir=LR;\n" + text_ + "}\n"; }

 private:
  std::string node(Term term);

  const Program& program_;
  KeyNumbering nodes_;
  KeyNumbering facts_;
  Id proof_count_ = 0;
  std::string text_;
};

}  // namespace haply
