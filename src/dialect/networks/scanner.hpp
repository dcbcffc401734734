#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dialect/translation.hpp"

namespace haply {

/// A cursor in the text of a network, which always stands at a token. Comments count as blanks, and keywords may be in
/// any case.
class Scanner {
 public:
  /// `/* ... */` is a comment too.
  Scanner(Translation& translation, std::string_view line_comment);

  [[nodiscard]] bool is_done() const { return offset_ == text_.size(); }
  [[nodiscard]] std::size_t offset() const { return offset_; }
  /// From the cursor on, with blanks in place of the comments.
  [[nodiscard]] std::string_view rest() const { return std::string_view(text_).substr(offset_); }
  /// To the first token at or after an offset.
  void move_to(std::size_t offset);

  /// A mark of punctuation, a string with its quotes, or a word.
  [[nodiscard]] std::string_view token() const { return rest().substr(0, size_); }
  [[nodiscard]] bool sees(std::string_view keyword) const;
  bool accept(std::string_view keyword);
  void expect(std::string_view keyword);
  void skip();
  /// A word, or a string without its quotes.
  std::string take_name(std::string_view role);
  /// One that is finite and not negative.
  double take_number();
  std::size_t take_count(std::string_view role);

  [[noreturn]] void fail(const std::string& message, ErrorKind kind = ErrorKind::Syntax) const {
    t_.fail_at(offset_, message, kind);
  }
  [[noreturn]] void unexpected(std::string_view wanted) const;

 private:
  Translation& t_;
  std::string text_;
  std::size_t offset_ = 0;
  std::size_t size_ = 0;
};

inline constexpr std::string_view kNetworkBlanks = " \t\n\v\f\r";

bool equals_ignoring_case(std::string_view a, std::string_view b);
std::string_view without_blanks(std::string_view text);
/// Where the string that starts a text ends, past its closing quote; npos if it does not.
std::size_t string_end(std::string_view text);
/// A number that is finite and not negative.
std::optional<double> table_entry(std::string_view word);

}  // namespace haply
