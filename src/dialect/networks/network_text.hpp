#pragma once

#include <map>

#include "dialect/translation.hpp"

namespace haply {

/// What the readers of Bayesian networks share. Each variable becomes a predicate, and each row of a table a clause.
class NetworkText {
 public:
  struct Variable {
    std::string_view name;
    std::vector<Term> values;
    std::size_t offset;
    std::size_t row_count = 0;
  };

  NetworkText(Translation& translation, std::string_view line_comment)
      : t_(translation), text_(translation.source.text), line_comment_(line_comment) {
    advance();
  }

  [[nodiscard]] bool is_done() const { return offset_ == text_.size(); }
  [[nodiscard]] bool sees(std::string_view word) const { return !is_quoted_ && word_ == word; }
  [[nodiscard]] std::size_t offset() const { return offset_; }
  std::string_view take();
  bool accept(std::string_view word);
  void expect(std::string_view word);
  void skip_past(std::string_view word);
  /// Up to the next semicolon, whatever brackets and commas stand between them.
  std::vector<double> take_numbers();
  Term take_value();
  [[noreturn]] void fail(const std::string& message) const { t_.fail_at(offset_, message); }

  Variable& declare();
  Variable& take_variable();
  /// Its table is for these parents.
  void begin_table(Variable& child, std::vector<Variable*> parents);
  void add_row(std::span<const Term> parent_values, std::span<const double> probabilities, std::size_t offset);
  /// The last parent runs fastest. The child runs faster still, or else slowest of all.
  void add_rows(const std::vector<double>& numbers, bool is_child_fastest, std::size_t offset);
  /// Checks that all tables are whole, and asks for every variable.
  void finish();

 private:
  void advance();
  void end_table();

  Translation& t_;
  std::string_view text_;
  std::string_view line_comment_;
  std::string_view word_;
  bool is_quoted_ = false;
  std::size_t offset_ = 0;
  std::size_t end_ = 0;
  std::map<std::string_view, Variable> variables_;
  std::vector<Variable*> order_;
  Variable* child_ = nullptr;
  std::vector<Variable*> parents_;
  std::vector<Term> bodies_;
  std::size_t table_offset_ = 0;
};

}  // namespace haply
