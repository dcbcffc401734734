#include "headers.hpp"

#include <array>
#include <unordered_set>

#include "base/lists.hpp"
#include "numerals.hpp"

namespace haply {
namespace {

constexpr auto kProbabilityHeadings =
    std::to_array<std::string_view>({"p", "prob", "probability", "weight", "confidence"});
/// A row of these alone is a header.
constexpr auto kSureHeadings = std::to_array<std::string_view>(
    {"from", "to", "source", "target", "src",     "dst",       "destination", "node",     "node1", "node2",
     "name", "id", "type",   "label",  "subject", "predicate", "object",      "relation", "key",   "value"});
/// These could be data too.
constexpr auto kLikelyHeadings = std::to_array<std::string_view>(
    {"head",  "tail",   "parent", "child",  "origin",      "dest",      "start",       "end",          "vertex",
     "edge",  "entity", "item",   "user",   "gene",        "protein",   "interaction", "relationship", "category",
     "class", "group",  "kind",   "title",  "description", "status",    "date",        "year",         "score",
     "count", "code",   "index",  "column", "col",         "attribute", "property"});

/// Without what tells two columns of a kind apart, as in `gene_1`, `Gene B` and `gene_id`.
std::string stem_of_heading(std::string_view heading) {
  std::string stem = lowered(heading);
  stem.erase(stem.find_last_not_of("0123456789") + 1);
  for (const std::string_view ending : {"a", "b", "id", "name", "node", ""}) {
    const std::size_t size = stem.size() - ending.size();
    if (stem.size() > ending.size() && stem.ends_with(ending) && contains(std::string_view("_ .-"), stem[size - 1]))
      return stem.substr(0, size - 1);
  }
  return stem;
}

bool has_figure(std::string_view text) { return text.find_first_of("0123456789") != std::string_view::npos; }

bool is_same_row(const SampledRow& a, const SampledRow& b) {
  return std::ranges::equal(a.fields, b.fields, {}, &Field::text, &Field::text);
}

/// pandas heads the columns of a plain array 0, 1, 2 and so on.
bool is_column_count(const SampledRow& row, std::span<const SampledRow> below) {
  const std::size_t first = row[0].empty() ? 1 : 0;
  bool is_out_of_place = first == 1;
  for (std::size_t column = first; column < row.width; ++column) {
    if (row[column] != std::to_string(column - first)) return false;
    is_out_of_place |=
        std::ranges::none_of(below, [&](const SampledRow& other) { return looks_numeric(other[column]); });
  }
  const auto is_fraction = [&](const SampledRow& other) { return other[row.width - 1].starts_with("0."); };
  return row.width >= 2 && !below.empty() &&
         (is_out_of_place || (row.width > 2 && std::ranges::all_of(below, is_fraction)));
}

/// How many fields of a first row are of each kind.
struct Signs {
  std::size_t numbers = 0;
  std::size_t gaps = 0;  ///< Missing values over numbers.
  std::size_t words = 0;
  // Of the words:
  std::size_t over_numbers = 0;
  std::size_t over_mixed = 0;  ///< Over numbers and other words.
  std::size_t sure = 0;
  std::size_t common = 0;
  std::size_t recurring = 0;
  std::size_t used = 0;
  std::size_t asked = 0;
  std::size_t numbered = 0;
  bool names_probability = false;
};

Signs signs_of(const SampledRow& row, std::span<const SampledRow> below, const TableUse& use) {
  std::unordered_set<std::string_view> values;
  for (const SampledRow& other : below) {
    if (is_same_row(other, row)) continue;
    for (const Field& field : other.fields) values.insert(field.text);
  }
  Signs signs;
  for (std::size_t column = 0; column < row.fields.size(); ++column) {
    const std::string_view text = row[column];
    const bool is_over_numbers = is_numeric_column(below, column);
    const auto has = [&](auto test) {
      return std::ranges::any_of(
          below, [&](const SampledRow& other) { return !is_same_row(other, row) && test(other[column]); });
    };
    if (looks_numeric(text)) {
      ++signs.numbers;
    } else if (is_missing(text)) {
      signs.gaps += is_over_numbers && (column > 0 || !text.empty());
    } else {
      ++signs.words;
      signs.names_probability |= is_probability_heading(text) && (below.empty() || has(looks_numeric));
      signs.over_numbers += is_over_numbers && !has([&](std::string_view other) { return other == text; });
      signs.over_mixed +=
          is_over_numbers && has([](std::string_view other) { return !looks_numeric(other) && !is_missing(other); });
      signs.sure += contains(kSureHeadings, lowered(text));
      signs.common += is_common_heading(text);
      signs.recurring += values.contains(text);
      signs.used += use.atoms.contains(text);
      signs.asked += use.asked_atoms.contains(text);
      signs.numbered += has_figure(text);
    }
  }
  return signs;
}

Verdict judge_words_over_numbers(const Signs& signs) {
  if (signs.common > 0) return signs.numbers > 0 ? Verdict::DoubtfulHeader : Verdict::Header;
  if (signs.used > 0) return Verdict::Data;
  if (signs.numbers > 0) return Verdict::DoubtfulData;
  return signs.over_mixed + signs.recurring + signs.asked + signs.gaps > 0 ? Verdict::DoubtfulHeader : Verdict::Header;
}

Verdict judge_words_over_words(const Signs& signs, bool is_alone) {
  if (signs.used > 0 || signs.words == 0) return Verdict::Data;
  if (signs.sure == signs.words) return Verdict::Header;
  if (signs.recurring + signs.asked > 0) return Verdict::Data;
  if (signs.common * 2 > signs.words) return Verdict::DoubtfulHeader;
  return signs.common == 0 && (is_alone || signs.numbered == signs.words) ? Verdict::Data : Verdict::DoubtfulData;
}

}  // namespace

bool is_numeric_column(std::span<const SampledRow> rows, std::size_t column) {
  std::ptrdiff_t lead = 0;
  for (const SampledRow& row : rows) {
    if (!is_missing(row[column])) lead += looks_numeric(row[column]) ? 1 : -1;
  }
  return lead > 0;
}

bool is_percentage_heading(std::string_view heading) {
  const std::string lower = lowered(heading);
  return lower.find('%') != std::string::npos || lower.ends_with("percent") || lower.ends_with("percentage") ||
         lower.ends_with("pct");
}

bool is_probability_heading(std::string_view heading) {
  if (heading.find('%') != std::string_view::npos) heading = heading.substr(0, heading.find_last_not_of(" _([%])") + 1);
  return contains(kProbabilityHeadings, lowered(heading));
}

bool is_common_heading(std::string_view heading) {
  const std::string stem = stem_of_heading(heading);
  return contains(kSureHeadings, stem) || contains(kLikelyHeadings, stem) ||
         (stem.size() > 1 && is_probability_heading(stem));
}

Verdict judge_first_row(const SampledRow& row, std::span<const SampledRow> below, const TableUse& use) {
  if (is_column_count(row, below)) return Verdict::Header;
  const Signs signs = signs_of(row, below, use);
  if (signs.names_probability && (signs.numbers == 0 || signs.over_numbers > 0) &&
      (!below.empty() || signs.sure + 1 == signs.words))
    return Verdict::Header;
  if (signs.over_numbers > 0) return judge_words_over_numbers(signs);
  // pandas and R leave the heading of their index empty.
  const bool has_index = row[0].empty() && !below.empty() &&
                         std::ranges::all_of(below, [](const SampledRow& other) { return is_whole_number(other[0]); });
  if (has_index && signs.recurring + signs.used == 0 && signs.words > 0)
    return signs.numbers > 0 ? Verdict::DoubtfulHeader : Verdict::Header;
  if (signs.numbers + signs.gaps == 0) return judge_words_over_words(signs, below.empty());
  // As `name,2019,2020`.
  const bool may_head = signs.sure > 0 && signs.sure == signs.words && signs.recurring + signs.used + signs.asked == 0;
  return may_head ? Verdict::DoubtfulData : Verdict::Data;
}

}  // namespace haply
