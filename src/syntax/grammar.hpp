#pragma once

#include <functional>

#include "haply/error.hpp"
#include "operators.hpp"

namespace haply {

/// Translates grammar rules to clauses. New variables are numbered from `variable_count`, which grows.
class GrammarTranslator {
 public:
  /// `locate` says where an error is.
  GrammarTranslator(Store& store, const Operators& operators, Id& variable_count, std::function<Location()> locate)
      : store_(store), operators_(operators), variable_count_(variable_count), locate_(std::move(locate)) {}

  /// `Head --> Body` as a clause. The head may have a label, or a list to push back.
  Term rule(Term head, Term body);
  /// The goal that holds when `body` turns the list `from` into its rest `to`.
  Term goal(Term body, Term from, Term to);

 private:
  Term fresh() { return Term::numbered(variable_count_++); }
  Term element(Term body, Term from, Term to);
  Term heads(Term head, Term from, Term to);
  [[noreturn]] void reject(Term part, std::string_view reason) const;

  Store& store_;
  const Operators& operators_;
  Id& variable_count_;
  std::function<Location()> locate_;
  int depth_ = 0;
};

}  // namespace haply
