#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace haply {

/// A number as a table may have it: `-3`, `+3`, `2.5e-3`, `1,250,000`, `1 250,5`, `50%`.
struct Numeral {
  double value = 0;
  std::string digits;  ///< Of one that is written as a whole number, with its minus; else empty.
  bool has_plus = false;
  bool has_mark = false;
  bool has_exponent = false;
  bool is_percentage = false;
  std::size_t first_group = 0;  ///< How many digits stand before the first separator of thousands, if it has one.

  [[nodiscard]] bool is_grouped() const { return first_group > 0; }
};

/// `mark` is the decimal mark, `.` or `,`. The other one, a space or an apostrophe may part thousands.
/// The value is divided by ten `shift` times, with a single rounding. Digits with a leading zero are a code, no number.
std::optional<Numeral> read_numeral(std::string_view field, char mark, int shift = 0);

/// Digits with an optional minus, and no leading zero.
bool is_whole_number(std::string_view field);
inline bool may_start_number(char c) { return (c >= '+' && c <= '9') || c == '\xE2'; }
/// Whether it is a number, or has only the marks of one, as a code, a date or a time has.
bool looks_numeric(std::string_view field);
/// Empty, `NA`, `null` or the like.
bool is_missing(std::string_view field);
std::string lowered(std::string_view text);

}  // namespace haply
