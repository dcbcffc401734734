#pragma once

#include "program/program.hpp"

namespace haply {

/// Translates grammar rules to clauses. New variables are numbered from `variable_count`, which grows.
class GrammarTranslator {
 public:
  GrammarTranslator(Program& program, Id& variable_count, Position position)
      : program_(program), store_(program.store), variable_count_(variable_count), position_(position) {}

  /// `Head --> Body` as a clause. The head may have a label, or a list to push back.
  Term rule(Term head, Term body);
  /// The goal that holds when `body` turns the list `from` into its rest `to`.
  Term goal(Term body, Term from, Term to);

 private:
  Term fresh() { return Term::numbered(variable_count_++); }
  Term element(Term body, Term from, Term to);
  Term heads(Term head, Term from, Term to);

  Program& program_;
  Store& store_;
  Id& variable_count_;
  Position position_;
  int depth_ = 0;
};

}  // namespace haply
