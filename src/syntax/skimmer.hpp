#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

namespace haply {

/// Where the comment, the quoted text or the character code that starts at an offset ends; the offset if none does.
std::size_t skip_opaque(std::string_view text, std::size_t offset);

/// The shape of a clause, as far as it shows without operators.
struct Outline {
  std::size_t start = 0;
  std::size_t neck = 0;    ///< Of its first `:-` or `<-`, or else its end.
  std::size_t end = 0;     ///< Past the full stop.
  bool has_label = false;  ///< Whether it has `::`.
  bool has_colon_in_head = false;
};

/// Finds the clauses of any text at the speed of a copy, and never fails. It sees no comment and no quoted text.
class Skimmer {
 public:
  explicit Skimmer(std::string_view text) : text_(text) {}

  std::optional<Outline> next();

 private:
  [[nodiscard]] char at(std::size_t offset) const { return offset < text_.size() ? text_[offset] : '\n'; }

  std::string_view text_;
  std::size_t offset_ = 0;
};

/// Calls `visit` with the offset of each place where a name stands whole, outside comments and quotes.
template <typename Visit>
void each_mention(std::string_view text, std::string_view name, Visit visit) {
  const auto is_word = [&](std::size_t at) {
    const char c = at < text.size() ? text[at] : ' ';
    return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= '0' && c <= '9') || c == '_' || (c & 0x80) != 0;
  };
  std::size_t code = 0;
  for (std::size_t found = text.find(name); found != std::string_view::npos;
       found = text.find(name, std::max(code, found + 1))) {
    while (code < found) code = std::max(code + 1, skip_opaque(text, code));
    if (code == found && !(is_word(found) && (is_word(found - 1) || is_word(found + name.size())))) visit(found);
  }
}

inline bool mentions(std::string_view text, std::string_view name) {
  bool is_found = false;
  each_mention(text, name, [&](std::size_t) { is_found = true; });
  return is_found;
}

}  // namespace haply
