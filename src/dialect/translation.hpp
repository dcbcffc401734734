#pragma once

#include <functional>

#include "base/sources.hpp"
#include "syntax/parser.hpp"

namespace haply {

/// One text on its way to core clauses, and what all dialects need for that.
class Translation {
 public:
  Translation(const Source& source, Store& store, Operators operators)
      : source(source), store(store), operators(std::move(operators)) {}

  void define_operators(int priority, std::string_view type, std::initializer_list<std::string_view> names);
  /// Reads the whole text. What `visit` adds stands at the clause that it is given.
  void each_clause(const std::function<void(Term clause)>& visit);
  /// Makes a sentence the current one.
  void enter(const Sentence& sentence) { current_ = sentence; }
  /// A variable that the current clause does not have yet.
  Term fresh() { return Term::numbered(current_.variable_count++); }
  [[nodiscard]] Id variable_count() const { return current_.variable_count; }

  void add(Term clause) { sentences.push_back({clause, current_.offset, current_.variable_count}); }
  void add_rule(Term head, Term body) { add(body == sym::kTrue ? head : make(":-", {head, body})); }
  void add_directive(Term goal) { add(make(":-", {goal})); }
  /// Adds those of some ProbLog clauses whose predicates the text mentions but does not define.
  void add_wanted(std::string_view clauses);

  Term make(std::string_view name, std::initializer_list<Term> arguments) { return store.compound(name, arguments); }
  Term both(Term first, Term second) {
    return first == sym::kTrue ? second : second == sym::kTrue ? first : make(",", {first, second});
  }
  [[nodiscard]] bool is(Term term, std::string_view name, Id arity) const {
    return term.is_callable() && term.arity() == arity && store.text(term) == name;
  }
  [[nodiscard]] bool is_named(Term term, std::initializer_list<std::string_view> names) const;
  [[nodiscard]] std::string show(Term term) const;
  /// The body with each of its goals rewritten. It looks into control constructs and findall.
  Term map_goals(Term body, const std::function<Term(Term goal)>& rewrite, int depth = 0);
  [[nodiscard]] bool defines(Term functor) const;

  [[noreturn]] void fail(const std::string& message, ErrorKind kind = ErrorKind::Unsupported) const {
    fail_at(current_.offset, message, kind);
  }
  [[noreturn]] void fail_at(std::size_t offset, const std::string& message, ErrorKind kind = ErrorKind::Syntax) const;

  const Source& source;
  Store& store;
  Operators operators;
  std::vector<Sentence> sentences;

 private:
  Sentence current_;
};

inline bool is_directive(Term term) { return term.is(sym::of(":-"), 1) || term.is(sym::of("?-"), 1); }
/// A fact has the body `true`.
std::pair<Term, Term> head_and_body(Term clause);
/// The atoms of a clause's head, without their labels.
std::vector<Term> head_atoms(Term head);

// One for each file of this folder.
void translate_lpad(Translation& translation);
void translate_problog1(Translation& translation);
void translate_prism(Translation& translation);
void translate_icl(Translation& translation);
void translate_datalog(Translation& translation);
void translate_hugin(Translation& translation);
void translate_bif(Translation& translation);

/// Adds `msw/2` and its kin, if the text uses them. Unless it `memoizes`, each call is a new draw.
void add_switches(Translation& translation, bool memoizes);
/// Carries out the declarations `:- repeated p/n`. Returns the predicates that make such trials.
std::vector<Term> number_trials(Translation& translation);

}  // namespace haply
