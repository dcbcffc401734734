#include "scanner.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "base/lists.hpp"

namespace haply {
namespace {

constexpr std::string_view kNetworkPunctuation = "{}()[];,|=";

bool is_network_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_word_part(char c) {
  return (c >= '0' && c <= '9') || c == '.' || (!is_network_blank(c) && !contains(kNetworkPunctuation, c));
}

}  // namespace

bool equals_ignoring_case(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::ranges::equal(a, b, {}, lower, lower);
}

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kNetworkBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kNetworkBlanks) + 1);
}

std::size_t string_end(std::string_view text) {
  for (std::size_t at = 1; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
    if (text[at] == '"') return at + 1;
  }
  return std::string_view::npos;
}

std::optional<double> table_entry(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size() || !std::isfinite(value) || value < 0)
    return std::nullopt;
  return std::abs(value);  // Of -0.
}

Scanner::Scanner(Translation& translation, std::string_view line_comment)
    : t_(translation), text_(translation.source.text) {
  for (std::size_t at = 0; at < text_.size();) {
    const std::string_view here = std::string_view(text_).substr(at);
    std::size_t length = 1;
    // A quote inside a word, as in 5", opens no string.
    if (here[0] == '"' && (at == 0 || !is_word_part(text_[at - 1]) || text_[at - 1] == '"')) {
      length = string_end(here);
      if (length == std::string_view::npos) t_.fail_at(at, "this string is never closed");
    } else if (here.starts_with("/*")) {
      length = here.find("*/", 2);
      if (length == std::string_view::npos) t_.fail_at(at, "this comment is never closed with */");
      length += 2;
      text_.replace(at, length, length, ' ');
    } else if (here[0] == line_comment[0] && here.starts_with(line_comment)) {
      length = std::min(here.find('\n'), here.size());
      text_.replace(at, length, length, ' ');
    } else if (here.starts_with("\xC2\xA0")) {  // A no-break space.
      text_.replace(at, 2, "  ");
    }
    at += length;
  }
  move_to(0);
}

void Scanner::move_to(std::size_t offset) {
  t_.store.budget().spend(2);
  offset_ = std::min(offset, text_.size());
  while (!is_done() && is_network_blank(text_[offset_])) ++offset_;
  const std::string_view here = rest();
  if (here.starts_with('"')) {
    size_ = string_end(here);
    if (size_ == std::string_view::npos) fail("this string is never closed");
  } else if (!here.empty() && !is_word_part(here[0])) {
    size_ = 1;
  } else {
    size_ = static_cast<std::size_t>(std::ranges::find_if_not(here, is_word_part) - here.begin());
  }
}

bool Scanner::sees(std::string_view keyword) const { return equals_ignoring_case(token(), keyword); }

bool Scanner::accept(std::string_view keyword) {
  if (!sees(keyword)) return false;
  skip();
  return true;
}

void Scanner::expect(std::string_view keyword) {
  if (!accept(keyword)) unexpected(fmt::format("'{}'", keyword));
}

void Scanner::skip() {
  if (is_done()) fail("the text ends in the middle of a declaration");
  move_to(offset_ + size_);
}

void Scanner::unexpected(std::string_view wanted) const {
  if (is_done()) fail(fmt::format("the text ends where {} should follow", wanted));
  fail(fmt::format("expected {} but found '{:.40}'", wanted, token()));
}

std::string Scanner::take_name(std::string_view role) {
  std::string_view name = token();
  if (name.empty() || !is_word_part(name[0])) unexpected(role);
  if (name[0] == '"') name = name.substr(1, name.size() - 2);
  skip();
  return std::string(name);
}

double Scanner::take_number() {
  const std::optional<double> value = table_entry(token());
  if (!value) unexpected("a number that is not negative");
  skip();
  return *value;
}

std::size_t Scanner::take_count(std::string_view role) {
  const std::string_view word = token();
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
  if (error != std::errc() || end != word.data() + word.size()) unexpected(role);
  skip();
  return count;
}

}  // namespace haply
