#include "syntax/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <vector>

#include "base/sources.hpp"
#include "base/utf8.hpp"
#include "term/number.hpp"

namespace haply {
namespace {

bool is_digit(char character) { return character >= '0' && character <= '9'; }
bool is_ascii(char character) { return static_cast<unsigned char>(character) < 0x80; }

bool is_ascii_word_character(char character) {
  return ((character | 0x20) >= 'a' && (character | 0x20) <= 'z') || is_digit(character) || character == '_';
}

bool is_word_character(char32_t character) {
  if (character < 0x80) return is_ascii_word_character(static_cast<char>(character));
  const bool is_combining_accent = character >= 0x300 && character <= 0x36F;
  return is_combining_accent || is_letter(character);
}

int digit_value(char character) {
  if (is_digit(character)) return character - '0';
  return (character | 0x20) >= 'a' && (character | 0x20) <= 'z' ? (character | 0x20) - 'a' + 10 : 99;
}

}  // namespace

bool is_symbol_character(char character) {
  return std::string_view("+-*/\\^<>=~:.?@#&$").find(character) != std::string_view::npos;
}

bool is_plain_name(std::string_view name) {
  if (name.empty()) return false;
  std::size_t offset = 0;
  if (const char32_t first = next_utf8(name, offset); is_letter(first) && !is_upper(first)) {
    while (offset < name.size()) {
      if (!is_word_character(next_utf8(name, offset))) return false;
    }
    return true;
  }
  if (name == "[]" || name == "{}" || name == "!" || name == ";") return true;
  return name.back() != '.' && name.find("/*") == std::string_view::npos
             ? std::all_of(name.begin(), name.end(), is_symbol_character)
             : name == "=..";
}

void Lexer::fail(std::size_t offset, const std::string& message) const {
  throw Error(ErrorKind::Syntax, message, locate(name_, text_, offset));
}

void Lexer::reject_character(std::size_t offset) const {
  std::size_t end = offset;
  const char32_t character = next_utf8(text_, end);
  const bool is_curly_quote = character >= 0x2018 && character <= 0x201F;
  const bool is_dash = (character >= 0x2010 && character <= 0x2015) || character == 0x2212;
  fail(offset, fmt::format("unexpected character U+{:04X}{}", static_cast<std::uint32_t>(character),
                           is_curly_quote ? ", a curly quote; write ' or \" instead"
                           : is_dash      ? ", a dash; write - instead"
                                          : "; put it in quotes if it is part of a name"));
}

void Lexer::skip_layout() {
  while (offset_ < text_.size()) {
    const char character = text_[offset_];
    if (character == ' ' || character == '\n') {
      ++offset_;
    } else if (character == '%' || (offset_ == 0 && text_.starts_with("#!"))) {
      offset_ = std::min(text_.find('\n', offset_), text_.size());
    } else if (character == '/' && at(offset_ + 1) == '*') {
      const std::size_t end = text_.find("*/", offset_ + 2);
      if (end == std::string_view::npos) fail(offset_, "this comment is never closed with */");
      offset_ = end + 2;
    } else {
      std::size_t end = offset_;
      if ((character > ' ' && is_ascii(character)) || !is_space(next_utf8(text_, end))) return;
      offset_ = end;
    }
  }
}

void Lexer::skip_word() {
  while (true) {
    while (is_ascii_word_character(at(offset_))) ++offset_;
    std::size_t end = offset_;
    if (is_ascii(at(offset_)) || !is_word_character(next_utf8(text_, end))) return;
    offset_ = end;
  }
}

void Lexer::skip_digits(int base) {
  while (digit_value(at(offset_)) < base || (at(offset_) == '_' && is_digit(at(offset_ + 1)))) ++offset_;
}

Term Lexer::scan_integer(int base) {
  const std::size_t start = offset_;
  skip_digits(base);
  std::int64_t value = 0;
  const char* const end = text_.data() + offset_;
  if (const auto read = std::from_chars(text_.data() + start, end, value, base);
      read.ptr == end && read.ec == std::errc()) {
    return Number(value).to_term(store_);
  }
  std::string digits(text_.substr(start, offset_ - start));
  std::erase(digits, '_');
  return Number(mpz_class(digits, base)).to_term(store_);
}

Term Lexer::scan_character_code() {
  const std::size_t start = offset_;
  offset_ += 2;
  std::string text;
  if (at(offset_) == '\\') {
    scan_escape(text);
  } else if (offset_ < text_.size()) {
    if (at(offset_) == '\'' && at(offset_ + 1) == '\'') ++offset_;
    append_utf8(text, next_utf8(text_, offset_));
  }
  if (text.empty()) fail(start, "0' must be followed by a character");
  return Term::integer(decode_utf8(text).front());
}

Term Lexer::scan_number() {
  const std::size_t start = offset_;
  if (at(start) == '0') {
    const char mark = at(start + 1);
    if (mark == '\'') return scan_character_code();
    const int base = mark == 'x' ? 16 : mark == 'o' ? 8 : mark == 'b' ? 2 : 0;
    if (digit_value(at(start + 2)) < base) {
      offset_ += 2;
      return scan_integer(base);
    }
  }
  skip_digits(10);
  const std::size_t integer_end = offset_;
  if (int base = 0; at(offset_) == '\'') {
    std::from_chars(text_.data() + start, text_.data() + offset_, base);
    if (base >= 2 && base <= 36 && digit_value(at(offset_ + 1)) < base) {
      ++offset_;
      return scan_integer(base);
    }
  }
  if (at(offset_) == '.' && is_digit(at(offset_ + 1))) {
    ++offset_;
    skip_digits(10);
  }
  if ((at(offset_) | 0x20) == 'e') {
    const std::size_t digits = offset_ + (at(offset_ + 1) == '+' || at(offset_ + 1) == '-' ? 2 : 1);
    if (is_digit(at(digits))) {
      offset_ = digits;
      skip_digits(10);
    }
  }
  if (offset_ == integer_end) {
    offset_ = start;
    return scan_integer(10);
  }
  double value = 0;
  const char* const end = text_.data() + offset_;
  const auto read = std::from_chars(text_.data() + start, end, value);
  if (read.ptr != end) fail(start, "a float cannot have _ between its digits");
  if (read.ec != std::errc()) fail(start, "this number is outside the range of floats, 5e-324 to 1.7e308");
  return store_.real(value);
}

void Lexer::scan_escape(std::string& text) {
  const std::size_t start = offset_++;
  const char mark = at(offset_);
  constexpr std::string_view kMarks = "abfnrtves\\'\"`";
  constexpr std::string_view kMeanings = "\a\b\f\n\r\t\v\x1B \\'\"`";
  if (const std::size_t known = kMarks.find(mark); known != std::string_view::npos) {
    text += kMeanings[known];
    ++offset_;
    return;
  }
  if (mark == '\n') {
    ++offset_;
    return;
  }
  const int base = is_digit(mark) ? 8 : 16;
  const std::size_t digits = offset_ + (base == 8 ? 0 : 1);
  const std::size_t width = mark == 'u' ? 4 : mark == 'U' ? 8 : 0;
  std::size_t end = digits;
  while (digit_value(at(end)) < base && (width == 0 || end < digits + width)) ++end;
  if (width > 0 ? end != digits + width : end == digits || (base == 16 && mark != 'x')) {
    text += '\\';  // ProbLog files hold paths and patterns with lone backslashes.
    return;
  }
  std::uint32_t code = 0;
  if (std::from_chars(text_.data() + digits, text_.data() + end, code, base).ec != std::errc() ||
      code > kLastCharacter) {
    fail(start, "this escape names no character");
  }
  append_utf8(text, code);
  offset_ = end + (width == 0 && at(end) == '\\' ? 1 : 0);
}

std::string Lexer::scan_quoted() {
  const std::size_t start = offset_;
  const char quote = text_[offset_++];
  std::string text;
  while (true) {
    if (offset_ >= text_.size()) fail(start, fmt::format("this {} is never closed", quote));
    if (text_[offset_] == '\\') {
      scan_escape(text);
      continue;
    }
    if (text_[offset_] == quote && at(++offset_) != quote) return text;
    text += text_[offset_++];
  }
}

Token::Kind Lexer::scan_symbols() {
  if (at(offset_) == '.') {
    std::size_t after = offset_ + 1;
    const bool comment_follows = at(after) == '%' || (at(after) == '/' && at(after + 1) == '*');
    if (after == text_.size() || comment_follows || is_space(next_utf8(text_, after))) {
      ++offset_;
      return Token::Kind::ClauseEnd;
    }
  }
  do {
    ++offset_;
  } while (is_symbol_character(at(offset_)) && (at(offset_) != '/' || at(offset_ + 1) != '*'));
  return Token::Kind::Name;
}

Token Lexer::scan(std::size_t offset) {
  offset_ = offset;
  skip_layout();
  Token token{.offset = offset_};
  if (offset_ >= text_.size()) return token;
  const char first = text_[offset_];
  if (is_digit(first) || (first == '.' && is_digit(at(offset_ + 1)))) {
    token.kind = Token::Kind::Constant;
    token.value = scan_number();
  } else if (is_ascii_word_character(first) || !is_ascii(first)) {
    const char32_t initial = next_utf8(text_, offset_);
    if (initial != U'_' && !is_letter(initial)) reject_character(token.offset);
    skip_word();
    token.kind = initial == U'_' || is_upper(initial) ? Token::Kind::Variable : Token::Kind::Name;
  } else if (std::string_view("(),[]|{}").find(first) != std::string_view::npos) {
    token.kind = Token::Kind::Punctuation;
    ++offset_;
  } else if (is_symbol_character(first)) {
    token.kind = scan_symbols();
  } else if (first == '!' || first == ';') {
    token.kind = Token::Kind::Name;
    ++offset_;
  } else if (first == '\'') {
    token.kind = Token::Kind::QuotedName;
    token.value = store_.atom(scan_quoted());
  } else if (first == '"') {
    token.kind = Token::Kind::Constant;
    token.value = store_.string(scan_quoted());
  } else if (first == '`') {
    std::vector<Term> codes;
    for (const char32_t code : decode_utf8(scan_quoted())) codes.push_back(Term::integer(code));
    token.kind = Token::Kind::Constant;
    token.value = store_.list(codes);
  } else {
    reject_character(offset_);
  }
  token.text = text_.substr(token.offset, offset_ - token.offset);
  if (token.kind == Token::Kind::Name) token.value = store_.atom(token.text);
  return token;
}

}  // namespace haply
