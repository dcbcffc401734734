#pragma once

#include "miner.hpp"
#include "tasks/context.hpp"
#include "term/term_numbering.hpp"

namespace haply {

/// A model's modes, examples and relations, as the miner takes them.
class MiningTask {
 public:
  explicit MiningTask(Context& context);

  [[nodiscard]] Term head_of(std::span<const Id> arguments) const { return atom_of(head_.name(), arguments); }
  [[nodiscard]] Term head() const;
  [[nodiscard]] std::vector<Term> body_of(const Pattern& pattern) const;
  [[nodiscard]] std::string text_of(const Pattern& pattern) const;

  Language language;
  Database database;
  std::vector<Miner::Example> examples;

 private:
  [[nodiscard]] Term atom_of(Symbol name, std::span<const Id> arguments) const;
  std::vector<Subject> declared(const char* name);
  Id relation_of(Term functor, Position position);
  void read_modes();
  void allow_all_relations();
  void read_traits(const char* name, std::vector<bool>& traits, Id least_arity);
  void ground_relations();
  void number_constants(const std::vector<Subject>& goals);
  [[nodiscard]] std::vector<Id> numbered(std::span<const Term> terms) const;

  Context& context_;
  Program& program_;
  Term head_;
  std::vector<Predicate*> predicates_;
  TermNumbering constants_;  ///< In standard order.
  Grounding grounding_;
  std::vector<std::pair<Id, Term>> derived_;  ///< By proof: a relation and a tuple of it.
};

}  // namespace haply
