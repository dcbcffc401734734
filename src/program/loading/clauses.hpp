#pragma once

#include "program/program.hpp"

namespace haply {

/// A stored clause and where it goes.
struct NewClause {
  Term term;
  Id variable_count;
  Id module;
  Position position;
  bool at_front = false;
};

/// Adds a fact, a rule, a grammar rule or an annotated disjunction.
void add_clause(Program& program, NewClause clause);

/// Adds a ground fact, with a label from 0 to 1 or Row::kCertain.
void add_fact(Program& program, Predicate& predicate, std::span<const Term> arguments, const Row& row);

/// Where `add_fact` may put the ground terms of a functor. Null if they mean more than a fact, or may.
Predicate* home_of_facts(Program& program, Id module, Term functor, Position position);

/// Whether clauses for a functor would be refused, or would mean more than they say, as those of `query/1` do.
bool is_reserved(Program& program, Term functor);

/// The predicate that clauses with this head belong to. Throws if users cannot define it.
Predicate& definable(Program& program, Id module, Term head, Position position);

/// A predicate without a name, whose one clause has the first `variable_count` variables as arguments.
Predicate& compile_goal(Program& program, Id module, Term body, Id variable_count);

/// Call it before changing a predicate's rows.
void note_change(Program& program, Predicate& predicate);

}  // namespace haply
