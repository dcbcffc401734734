#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "term/store.hpp"

namespace haply {

struct Token {
  enum class Kind { Name, QuotedName, Variable, Constant, Punctuation, ClauseEnd, TextEnd };

  Kind kind = Kind::TextEnd;
  std::string_view text;
  std::size_t offset = 0;
  Term value;  ///< The atom of a name, or the constant.

  [[nodiscard]] bool is(char punctuation) const { return kind == Kind::Punctuation && text[0] == punctuation; }
  [[nodiscard]] std::size_t end() const { return offset + text.size(); }
};

bool is_symbol_character(char character);
/// Whether the name reads as an atom without quotes.
bool is_plain_name(std::string_view name);

class Lexer {
 public:
  Lexer(Store& store, std::string_view name, std::string_view text) : store_(store), name_(name), text_(text) {}

  /// The first token at or after `offset`.
  Token scan(std::size_t offset);
  /// The byte at an offset, or 0 beyond the end.
  [[nodiscard]] char at(std::size_t offset) const { return offset < text_.size() ? text_[offset] : '\0'; }
  [[noreturn]] void fail(std::size_t offset, const std::string& message) const;

 private:
  void skip_layout();
  void skip_word();
  void skip_digits(int base);
  Term scan_number();
  Term scan_integer(int base);
  Term scan_character_code();
  std::string scan_quoted();
  void scan_escape(std::string& text);
  Token::Kind scan_symbols();
  [[noreturn]] void reject_character(std::size_t offset) const;

  Store& store_;
  std::string_view name_;
  std::string_view text_;
  std::size_t offset_ = 0;
};

}  // namespace haply
