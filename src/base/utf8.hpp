#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace haply {

inline constexpr char32_t kInvalidCharacter = 0xFFFFFFFF;
inline constexpr char32_t kLastCharacter = 0x10FFFF;

/// Reads the character at `offset` and moves past it. A malformed byte gives kInvalidCharacter.
char32_t next_utf8(std::string_view text, std::size_t& offset);
void append_utf8(std::string& text, char32_t character);
std::vector<char32_t> decode_utf8(std::string_view text);
std::size_t count_characters(std::string_view text);

bool is_letter(char32_t character);
bool is_upper(char32_t character);
bool is_space(char32_t character);
char32_t to_upper(char32_t character);
char32_t to_lower(char32_t character);

}  // namespace haply
