#pragma once

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "syntax/lexer.hpp"
#include "syntax/operators.hpp"

namespace haply {

/// A stored term as it was read, with its variables numbered in the order they appear.
struct Sentence {
  Term term;
  std::size_t offset = 0;
  Id variable_count = 0;
};

class Parser {
 public:
  Parser(Store& store, const Operators& operators, std::string_view name, std::string_view text,
         std::size_t offset = 0);

  /// The next clause, or nothing at the end of the text.
  std::optional<Sentence> next();
  /// The same, but a syntax error comes with those of the following clauses.
  std::optional<Sentence> next_of_many();
  /// The whole text as one term; the full stop is optional.
  Sentence only();
  /// Reads the next clause and returns where `part` stands in it, in the body rather than the head.
  std::optional<std::size_t> find(Term part);

  /// Where the next clause is looked for.
  [[nodiscard]] std::size_t offset() const { return token_.end(); }
  void skip_to(std::size_t offset) { token_ = {.offset = offset}; }

  /// Of the last sentence, by number.
  [[nodiscard]] const std::vector<std::string_view>& variable_names() const { return variable_names_; }

 private:
  struct Operand {
    Term term;
    std::size_t offset;
    int priority = 0;
  };
  struct PendingOperator {
    Symbol name;
    Operator use;
    bool is_prefix;
    std::size_t offset;
  };
  enum class Commas { AreOperators, Separate };

  Sentence sentence();
  /// Returns whether any text is left.
  bool skip_clause();
  Term expression(Commas commas);
  std::optional<PendingOperator> prefix_operator();
  Operator infix_operator(Commas commas);
  void reduce();
  Term primary();
  Term named();
  Term bracketed();
  Term variable();
  std::optional<Term> aggregate(Term name);
  std::span<const Term> items(std::size_t start);
  Term compound_of(Symbol name, char closing);

  void advance() { token_ = lexer_.scan(token_.end()); }
  void expect(char closing, std::size_t opened_at);
  bool starts_term(const Token& token) const;
  template <typename Accepts>
  bool split_symbols(Accepts accepts);
  void note(Term term, std::size_t offset);
  [[noreturn]] void unexpected(std::string_view wanted) const;

  Store& store_;
  const Operators& operators_;
  Lexer lexer_;
  Token token_;
  std::size_t sentence_offset_ = 0;
  int depth_ = 0;
  bool is_between_clauses_ = false;
  std::vector<std::string_view> variable_names_;
  IdTable variable_numbers_;
  std::vector<Operand> operands_;
  std::vector<PendingOperator> pending_;
  std::vector<Term> items_;
  Term sought_;
  std::vector<std::size_t> sightings_;
};

}  // namespace haply
