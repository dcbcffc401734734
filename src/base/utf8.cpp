#include "base/utf8.hpp"

#include <algorithm>
#include <array>
#include <clocale>
#include <cwctype>

namespace haply {
namespace {

/// Classifies characters the same way whatever the user's locale is.
locale_t unicode() {
  static const locale_t locale = [] {
    locale_t found = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return found != nullptr ? found : newlocale(LC_CTYPE_MASK, "C", nullptr);
  }();
  return locale;
}

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

}  // namespace

char32_t next_utf8(std::string_view text, std::size_t& offset) {
  const auto lead = static_cast<unsigned char>(text[offset++]);
  if (lead < 0x80) return lead;
  const std::size_t extra = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || offset + extra > text.size()) return kInvalidCharacter;
  char32_t character = lead & (0x3FU >> extra);
  for (std::size_t i = 0; i < extra; ++i) {
    if (!is_continuation(text[offset + i])) return kInvalidCharacter;
    character = character << 6 | (static_cast<unsigned char>(text[offset + i]) & 0x3FU);
  }
  constexpr std::array<char32_t, 4> kSmallest{0, 0x80, 0x800, 0x10000};
  if (character < kSmallest[extra] || character > kLastCharacter) return kInvalidCharacter;
  offset += extra;
  return character;
}

void append_utf8(std::string& text, char32_t character) {
  if (character > kLastCharacter) character = 0xFFFD;
  if (character < 0x80) {
    text += static_cast<char>(character);
    return;
  }
  const int extra = character >= 0x10000 ? 3 : character >= 0x800 ? 2 : 1;
  text += static_cast<char>((0xFF80U >> extra) | character >> (6 * extra));
  for (int i = extra - 1; i >= 0; --i) text += static_cast<char>(0x80 | (character >> (6 * i) & 0x3F));
}

std::vector<char32_t> decode_utf8(std::string_view text) {
  std::vector<char32_t> characters;
  for (std::size_t offset = 0; offset < text.size();) characters.push_back(next_utf8(text, offset));
  return characters;
}

std::size_t count_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

bool is_letter(char32_t character) {
  if (character < 0x80) return (character | 0x20) >= U'a' && (character | 0x20) <= U'z';
  return iswalpha_l(character, unicode()) != 0;
}

bool is_upper(char32_t character) {
  if (character < 0x80) return character >= U'A' && character <= U'Z';
  return iswupper_l(character, unicode()) != 0;
}

bool is_space(char32_t character) {
  if (character < 0x80) return character == U' ' || (character >= U'\t' && character <= U'\r');
  return character == 0xA0 || character == 0xFEFF || character == 0x202F || character == 0x3000 ||
         (character >= 0x2000 && character <= 0x200B);
}

char32_t to_upper(char32_t character) { return towupper_l(character, unicode()); }
char32_t to_lower(char32_t character) { return towlower_l(character, unicode()); }

}  // namespace haply
