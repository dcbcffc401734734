#include "numerals.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "base/lists.hpp"

namespace haply {
namespace {

bool is_figure(char c) { return c >= '0' && c <= '9'; }

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view take_figures(std::string_view& text) {
  const std::string_view figures = text.substr(0, std::ranges::find_if_not(text, is_figure) - text.begin());
  text.remove_prefix(figures.size());
  return figures;
}

/// Takes groups of three digits that all follow the same separator.
void take_groups(std::string_view& text, char mark, std::string& plain) {
  for (const std::string_view separator : {mark == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2019"}) {
    if (!text.starts_with(separator)) continue;
    for (std::string_view rest = text; take_prefix(rest, separator); text = rest) {
      const std::string_view group = take_figures(rest);
      if (group.size() != 3) break;
      plain += group;
    }
    return;
  }
}

}  // namespace

std::optional<Numeral> read_numeral(std::string_view field, char mark, int shift) {
  Numeral numeral;
  std::string plain = take_prefix(field, "-") || take_prefix(field, "\u2212") ? "-" : "";
  numeral.has_plus = plain.empty() && take_prefix(field, "+");
  const std::string_view first = take_figures(field);
  if (first.size() > 1 && first[0] == '0') return std::nullopt;
  plain += first;
  const std::size_t ungrouped = plain.size();
  if (!first.empty() && first.size() <= 3 && first != "0") take_groups(field, mark, plain);
  if (plain.size() > ungrouped) numeral.first_group = first.size();
  numeral.has_mark = take_prefix(field, std::string_view(&mark, 1));
  const std::string_view fraction = take_figures(field);
  if (first.empty() && fraction.empty()) return std::nullopt;
  int exponent = 0;
  numeral.has_exponent = take_prefix(field, "e") || take_prefix(field, "E");
  if (numeral.has_exponent) {
    const bool is_negative = !take_prefix(field, "+") && take_prefix(field, "-");
    const std::string_view figures = take_figures(field);
    if (figures.size() > 6 || std::from_chars(figures.begin(), figures.end(), exponent).ec != std::errc())
      return std::nullopt;
    if (is_negative) exponent = -exponent;
  }
  numeral.is_percentage = field == "%" || field == " %" || field == "\u00A0%" || field == "\u202F%";
  if (!field.empty() && !numeral.is_percentage) return std::nullopt;
  if (!numeral.has_mark && !numeral.has_exponent && !numeral.is_percentage) numeral.digits = plain;
  plain.append(".").append(fraction);
  exponent -= numeral.is_percentage ? 2 : shift;
  if (exponent != 0) plain.append("e").append(std::to_string(exponent));
  if (std::from_chars(plain.data(), plain.data() + plain.size(), numeral.value).ec != std::errc()) return std::nullopt;
  return numeral;
}

bool is_whole_number(std::string_view field) {
  if (field.starts_with('-')) field.remove_prefix(1);
  return !field.empty() && std::all_of(field.begin(), field.end(), is_figure) && (field[0] != '0' || field.size() == 1);
}

bool looks_numeric(std::string_view field) {
  return (std::ranges::any_of(field, is_figure) &&
          field.find_first_not_of("0123456789+-.,:/% ") == std::string_view::npos) ||
         read_numeral(field, '.') || read_numeral(field, ',');
}

bool is_missing(std::string_view field) {
  constexpr auto kSpellings = std::to_array<std::string_view>(
      {"",    "-",    "--",  "?",       ".",       "na", "n/a",  "n.a.", "#n/a", "<na>", "nan",     "null",
       "\\n", "none", "nil", "missing", "unknown", "nd", "n.d.", "tbd",  "inf",  "-inf", "#div/0!", "#value!"});
  return field.size() < 8 && contains(kSpellings, lowered(field));
}

std::string lowered(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

}  // namespace haply
