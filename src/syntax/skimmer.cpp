#include "syntax/skimmer.hpp"

#include <array>

#include "syntax/lexer.hpp"

namespace haply {
namespace {

constexpr std::array<bool, 256> kMayMatter = [] {
  std::array<bool, 256> table{};
  for (const char mark : std::string_view("%/'\"`.:<")) table[static_cast<unsigned char>(mark)] = true;
  return table;
}();

bool is_numeral(char c) { return c >= '0' && c <= '9'; }
bool is_layout(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::size_t end_of_quoted(std::string_view text, std::size_t offset) {
  std::size_t at = offset + 1;
  while (at < text.size() && text[at] != text[offset]) {
    if (text[at++] != '\\' || at == text.size()) continue;
    // An escape such as \x41\ ends with a backslash of its own.
    const bool is_numeric = text[at] == 'x' || is_numeral(text[at]);
    const std::size_t end = is_numeric ? text.find_first_not_of("0123456789abcdefABCDEF", at + 1) : at;
    at = end < text.size() && is_numeric && text[end] == '\\' ? end + 1 : at + 1;
  }
  return std::min(at + 1, text.size());
}

}  // namespace

std::size_t skip_opaque(std::string_view text, std::size_t offset) {
  const char first = text[offset];
  if (first == '%') return std::min(text.find('\n', offset), text.size());
  if (first == '/' && text.substr(offset).starts_with("/*"))
    return std::min(text.find("*/", offset + 2), text.size() - 2) + 2;
  if (first == '\'' && offset > 0 && is_numeral(text[offset - 1])) {
    if (text[offset - 1] != '0' || (offset > 1 && is_numeral(text[offset - 2])))
      return offset;  // A radix, as in 16'FF.
    const std::string_view code = text.substr(offset + 1);
    return std::min(offset + (code.starts_with('\\') || code.starts_with("''") ? 3 : 2), text.size());
  }
  return first == '\'' || first == '"' || first == '`' ? end_of_quoted(text, offset) : offset;
}

std::optional<Outline> Skimmer::next() {
  while (offset_ < text_.size()) {
    const char first = text_[offset_];
    if (is_layout(first)) {
      ++offset_;
    } else if (first == '\xC2' && at(offset_ + 1) == '\xA0') {  // A no-break space.
      offset_ += 2;
    } else if (first == '%' || (first == '/' && at(offset_ + 1) == '*')) {
      offset_ = skip_opaque(text_, offset_);
    } else if (offset_ == 0 && text_.starts_with("#!")) {
      offset_ = std::min(text_.find('\n'), text_.size());
    } else {
      break;
    }
  }
  if (offset_ == text_.size()) return std::nullopt;
  Outline clause{.start = offset_, .neck = text_.size()};
  for (bool is_over = false; !is_over && offset_ < text_.size();) {
    const char mark = text_[offset_];
    if (!kMayMatter[static_cast<unsigned char>(mark)]) {
      ++offset_;
      continue;
    }
    const char following = at(offset_ + 1);
    if (mark == '.') {
      is_over = (is_layout(following) || following == '%' || (following == '/' && at(offset_ + 2) == '*')) &&
                (offset_ == 0 || !is_symbol_character(text_[offset_ - 1]));
    } else if (mark == ':' && following == ':') {
      clause.has_label = true;
      ++offset_;
    } else if ((mark == ':' || mark == '<') && following == '-') {
      clause.neck = std::min(clause.neck, offset_);
    } else if (mark == ':') {
      clause.has_colon_in_head |= offset_ < clause.neck;
    }
    offset_ = std::max(offset_ + 1, skip_opaque(text_, offset_));
  }
  clause.end = offset_;
  clause.neck = std::min(clause.neck, clause.end);
  return clause;
}

}  // namespace haply
