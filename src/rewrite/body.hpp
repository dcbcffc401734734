#pragma once

#include <map>
#include <vector>

#include "rewrite/analysis/summaries.hpp"
#include "rules.hpp"

namespace haply {

/// What all passes over one revision of a program share.
struct PassContext {
  PassContext(Program& program, Loader& loader) : book(program, loader), summaries(book) {}

  RuleBook book;
  Summaries summaries;
  /// The variants of predicates that passes have made, each under a stored key that starts with the pass's name.
  std::map<Term, Predicate*> variants;
};

/// A conjunction without a cut, of which only the set of answers matters: what a pass rewrites.
struct Body {
  PassContext& context;
  Predicate& predicate;  ///< Whose clause it is part of.
  Rule& clause;          ///< It gives new variables.
  std::vector<Term> goals;
  Kinds kinds;               ///< At its start.
  VariableSet inputs;        ///< The variables that may be bound at its start. All others are new.
  VariableSet outputs;       ///< Those that are read after its end.
  bool stops_early = false;  ///< Whether its first solution may be the last that is sought.
  Id row = kNone;            ///< If it is the whole body of a row.

  /// Whether a variable occurs nowhere but in the goals.
  [[nodiscard]] bool is_own(Term variable) const { return !inputs.has(variable) && !outputs.has(variable); }
  /// The variables that may be bound when a goal starts.
  [[nodiscard]] VariableSet bound_before(std::size_t place) const;
  /// Those that are read after it.
  [[nodiscard]] VariableSet read_after(std::size_t place) const;
  /// Whether a goal may have several solutions in one world, as far as its looks tell.
  [[nodiscard]] bool may_branch(Term goal) const;
  [[nodiscard]] Predicate* callee(Term goal) const { return context.book.callee(predicate.module, goal); }
};

/// What the analysis says of some goals in a row.
struct Flow {
  std::vector<Kinds> before;  ///< For each goal, and for the end.
  std::vector<Traits> traits;

  /// Of the goals from `first` to before `end`.
  [[nodiscard]] Traits among(std::size_t first, std::size_t end) const;
};

/// For the goals, or others in their place. The first call for a predicate may read all its facts.
Flow flow_of(const Body& body, std::span<const Term> goals);
/// For a whole clause, called with arguments of these kinds.
Flow flow_of(PassContext& context, Id module, const Rule& rule, std::span<const Kind> arguments);

}  // namespace haply
