#pragma once

#include <optional>

#include "rewrite/rules.hpp"

namespace haply {

/// A goal that, on ground terms, holds just if the item is not in the list.
struct AbsenceTest {
  Term item;
  Term list;
};

/// Tells from the clauses that the goal calls, whatever their names. It runs them on a symbolic list: the empty one,
/// one that starts with the item, and one that starts with another term and whose tail has or lacks the item. If all
/// cases come out right, induction on the length shows that all lists do.
/// `variable` is the end of the list.
std::optional<AbsenceTest> as_absence_test(RuleBook& book, Id module, Term goal, Term variable);

}  // namespace haply
