#pragma once

#include <string>
#include <vector>

#include "grounder.hpp"

namespace haply {

/// Writes a ground program in the formats of `haply ground`.
class Listing {
 public:
  Listing(Program& program, const Grounding& grounding);

  /// A ProbLog program with the same answers.
  [[nodiscard]] std::string as_prolog() const;
  [[nodiscard]] std::string as_dot() const;
  /// Clark's completion in DIMACS. The program must have no loops.
  [[nodiscard]] std::string as_cnf(bool names_variables) const;
  /// The atoms by their numbers.
  [[nodiscard]] std::string as_table() const;

 private:
  /// A name that queries and evidence use, and what it stands for.
  struct Alias {
    Term name;
    Literal literal;
  };

  [[nodiscard]] bool can_define(Term name) const;
  Term name_subject(Term subject, Literal literal, bool is_evidence = false);
  void name_atom(Id atom);
  [[nodiscard]] std::string text_of(Term term) const;
  [[nodiscard]] std::string text_of(Literal literal) const;
  [[nodiscard]] std::string clause(const std::string& head, std::span<const Literal> body) const;

  Program& program_;
  const Problem& problem_;
  const GroundProgram& ground_;
  std::vector<Term> names_;  ///< No two atoms have the same.
  KeyNumbering taken_;
  std::vector<Literal> subject_literals_;  ///< By their names' places in `taken_`.
  std::vector<Alias> aliases_;
  std::vector<Term> queries_;
  std::vector<Term> evidence_;
};

/// The text as a string of the DOT language.
std::string dot_string(std::string_view text);

}  // namespace haply
