#pragma once

#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "program/loading/loader.hpp"

namespace haply {

/// A clause as it runs: a probabilistic one ends with its choice.
struct Rule {
  Term head;
  std::vector<Term> goals;
  Id variable_count = 0;
  Position position = kNowhere;

  Term fresh() { return Term::numbered(variable_count++); }
};

/// Some variables of one clause.
class VariableSet {
 public:
  void add(Id variable);
  void add(const VariableSet& others);
  [[nodiscard]] bool has(Id variable) const { return variable < counts_.size() && counts_[variable] > 0; }
  [[nodiscard]] bool has(Term term) const { return term.is_numbered() && has(term.number()); }
  /// How often it was added.
  [[nodiscard]] Id count(Term variable) const { return has(variable) ? counts_[variable.number()] : 0; }
  /// In the order of their numbers.
  [[nodiscard]] std::vector<Term> terms() const;

 private:
  std::vector<Id> counts_;
};

/// How passes read the program and add predicates to it. They never change one of the user's.
/// What is read is marked, so that `Program::revision` changes when it does.
class RuleBook {
 public:
  RuleBook(Program& program, Loader& loader) : program(program), store(program.store), loader_(loader) {}

  /// The linked definition that a goal calls. Null for a variable or a control construct.
  Predicate* callee(Id module, Term goal);
  /// Whether the goal calls the system's or a library's predicate of that name.
  bool is_standard(Id module, Term goal, std::string_view name, Id arity);
  [[nodiscard]] bool is_library(const Predicate& predicate) const {
    return program.modules[predicate.module].is_library;
  }
  /// A row that has code, or a certain fact.
  Rule rule_at(Predicate& predicate, Id row);
  /// Clauses that mean the same as the predicate's, with disjunctions multiplied out where that gives few.
  /// Nothing if it has probabilistic facts, an intervention, no rule, or clauses too many or too large to copy.
  std::optional<std::vector<Rule>> rules_of(Predicate& predicate);
  /// Whether passes may walk the rule recursively and compare each goal with each other.
  [[nodiscard]] static bool is_small(const Rule& rule);

  /// A tabled predicate whose goals are those of `origin`'s module. Messages call it by `origin`'s name.
  Predicate& declare(const Predicate& origin, Id arity);
  /// The head's name does not matter.
  void add(Predicate& declared, const Rule& rule);
  /// Gives it a row of another predicate as that is, with the same choices.
  void share_row(Predicate& declared, Predicate& other, Id row);
  /// A call of a predicate whose one rule has these goals. Equal rules share one, and so their tables.
  Term fold(const Predicate& origin, std::span<const Term> arguments, std::span<const Term> goals, Position position);
  Term call(const Predicate& predicate, std::span<const Term> arguments) {
    return store.compound(predicate.functor.name(), arguments);
  }

  [[nodiscard]] VariableSet variables_in(std::span<const Term> terms) const;
  [[nodiscard]] VariableSet variables_in(Term term) const { return variables_in(std::span(&term, 1)); }
  [[nodiscard]] bool mentions(Term term, Term variable) const { return variables_in(term).has(variable); }
  /// The term with each `from[i]` in it replaced by `to[i]`.
  Term replace(Term term, std::span<const Term> from, std::span<const Term> to);
  Term conjunction(std::span<const Term> goals) {
    return goals.empty() ? sym::kTrue : join_operands(store, sym::kComma, goals);
  }

  Program& program;
  Store& store;

 private:
  bool add_alternatives(Id module, Rule rule, std::vector<Rule>& rules);

  Loader& loader_;
  std::map<std::pair<Id, Term>, Predicate*> folded_;  ///< By module and rule.
};

/// The goals of a conjunction, but for `true`.
std::vector<Term> goals_of(Term body);
inline std::vector<Term> arguments_of(Term goal) { return {goal.arguments().begin(), goal.arguments().end()}; }
inline bool is_conditional(Term goal) { return goal.is(sym::of("->"), 2) || goal.is(sym::of("*->"), 2); }
/// Whether a goal is `==`, `\==`, `\=` or a comparison of numbers or terms. These bind nothing.
bool is_comparison(const Store& store, Term goal);
bool is_arithmetic_comparison(Term goal);
/// How many of the goals must stay as they are, since a cut may follow them.
std::size_t committed_count(std::span<const Term> goals);

}  // namespace haply
