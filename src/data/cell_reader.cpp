#include "cell_reader.hpp"

#include <fmt/core.h>

#include <cmath>
#include <unordered_map>

#include "base/lists.hpp"

namespace haply {

CellReader::CellReader(const TableSource& source, const TableLayout& layout) : source_(source), layout_(layout) {
  const std::string& mark = source.format.decimal_mark;
  if (!mark.empty() && mark != "." && mark != ",")
    throw Error(ErrorKind::Usage, fmt::format("the decimal mark is . or , but not '{}'", mark));
}

CellReader::Survey CellReader::survey(std::size_t row_count) const {
  Survey found{std::vector<Column>(layout_.width)};
  std::vector<std::unordered_map<double, std::string>> spellings(layout_.width);
  RowReader reader(source_.name, source_.text, layout_.separator, layout_.start);
  for (; row_count > 0 && reader.next(); --row_count, reader.forget()) {
    source_.budget.spend(8 * layout_.width);
    for (std::size_t i = 0; i < std::min(layout_.width, reader.fields().size()); ++i) {
      const auto& [text, is_quoted] = reader.fields()[i];
      Column& column = found.columns[i];
      if (is_whole_number(text)) {
        column.has_whole = column.has_plain = true;
        continue;
      }
      const std::optional<Numeral> pointed = read_numeral(text, '.');
      // Between commas, `"1,2"` is rather a list; and 10.100.200.250 is no number unless commas are marks.
      const bool may_have_comma =
          layout_.separator == ',' ? i == layout_.probability_column : layout_.separator == ';' || contains(text, ',');
      const std::optional<Numeral> other = read_numeral(text, ',');
      const std::optional<Numeral>& numeral = pointed && !(pointed->is_grouped() && other) ? pointed : other;
      if (!pointed && !(other && may_have_comma)) {
        (is_missing(text) ? column.has_gap : column.has_text) = true;
        continue;
      }
      column.needs_point |= !other;
      column.needs_comma |= !pointed;
      column.has_fraction |= numeral->value != std::trunc(numeral->value);
      column.has_plain |= !numeral->has_plus && numeral->first_group < 3;
      if (is_quoted && numeral->has_mark && layout_.is_argument(i))
        column.has_clash |= spellings[i].try_emplace(numeral->value, text).first->second != text;
    }
  }
  for (std::size_t i = 0; i < layout_.width; ++i) {
    const Column& column = found.columns[i];
    found.has_whole |= column.has_whole && layout_.is_argument(i);
    found.needs_point |= column.needs_point && !column.has_text;
    found.needs_comma |= column.needs_comma && !column.has_text;
  }
  return found;
}

const CellReader::Survey& CellReader::whole_table() {
  if (!whole_) whole_ = survey(SIZE_MAX);
  return *whole_;
}

char CellReader::decimal_mark(const RowReader& row, std::size_t column) {
  if (!source_.format.decimal_mark.empty()) return source_.format.decimal_mark[0];
  const auto shown = [&](const Survey& survey) -> std::optional<char> {
    const Column& own = survey.columns[column];
    if (own.needs_point != own.needs_comma) return own.needs_point ? '.' : ',';
    if (survey.needs_point != survey.needs_comma) return survey.needs_point ? '.' : ',';
    return std::nullopt;
  };
  const std::string_view text = row.fields()[column].text;
  const bool has_comma = contains(text, ',');
  if (const std::optional<char> mark = shown(*top_)) return *mark;
  if (!has_comma && layout_.separator != ';') return '.';
  if (const std::optional<char> mark = shown(whole_table())) return *mark;
  const char mark = has_comma && layout_.separator != ',' ? ',' : '.';
  if (source_.warn && !std::exchange(has_warned_, true)) {
    source_.warn(fmt::format("{} could have decimals or thousands, and is read with {}; --decimal-mark decides", text,
                             contains(text, mark) ? "decimals" : "thousands"),
                 row.locate(column));
  }
  return mark;
}

std::optional<Numeral> CellReader::numeral_at(const RowReader& row, std::size_t column) {
  const std::string_view text = row.fields()[column].text;
  std::optional<Numeral> pointed = read_numeral(text, '.');
  std::optional<Numeral> other = read_numeral(text, ',');
  if (pointed && other) return pointed->value == other->value || decimal_mark(row, column) == '.' ? pointed : other;
  if (!other) return pointed;
  const bool is_plain = layout_.separator != ',' && contains(text, ',');
  return is_plain || source_.format.decimal_mark == "," || top_->needs_comma ? other : std::nullopt;
}

bool CellReader::stays_text(const Field& field, const Numeral& numeral, std::size_t column) {
  constexpr std::size_t kShortestTelephone = 8;
  const Column& seen = top_->columns[column];
  if (source_.use.atoms.contains(field.text)) return true;
  const bool may_be_telephone = (numeral.has_plus && numeral.digits.size() >= kShortestTelephone) ||
                                (numeral.first_group == 3 && contains(field.text, ' '));
  if (may_be_telephone && !seen.has_plain) return true;
  // Among names, 12e3 is one too.
  const bool may_be_name =
      (numeral.has_exponent && field.text.find_first_of(".,+-") == std::string_view::npos) || numeral.is_grouped();
  if (may_be_name && seen.has_text) return true;
  return field.is_quoted && numeral.has_mark && whole_table().columns[column].has_clash;
}

// NumPy and R write whole numbers with exponents, and pandas adds `.0` in a column with a gap.
bool CellReader::is_meant_whole(const Numeral& numeral, std::size_t column) {
  const TableUse& use = source_.use;
  const Column& seen = top_->columns[column];
  if (seen.has_fraction || numeral.is_percentage || numeral.value != std::trunc(numeral.value) ||
      std::abs(numeral.value) > 0x1p53)
    return false;
  const std::size_t place =
      column - (layout_.skips_index ? 1 : 0) - (layout_.probability_column.value_or(column) < column ? 1 : 0);
  if (use.decimal_places.contains(place)) return false;
  const bool is_asked_for =
      use.whole_places.contains(TableUse::kAsked) && !use.decimal_places.contains(TableUse::kAsked) && !top_->has_whole;
  return (numeral.has_exponent || seen.has_gap || use.whole_places.contains(place) || is_asked_for) &&
         !whole_table().columns[column].has_fraction;
}

Cell CellReader::read_unusual(const RowReader& row, std::size_t column) {
  if (!top_) top_ = survey(kSampledRows);
  const Field& field = row.fields()[column];
  const std::optional<Numeral> numeral = numeral_at(row, column);
  if (!numeral || stays_text(field, *numeral, column)) return {Cell::Kind::Text, field.text};
  if (!numeral->digits.empty()) return {Cell::Kind::Whole, digits_.emplace_back(numeral->digits)};
  if (is_meant_whole(*numeral, column))
    return {Cell::Kind::Whole, digits_.emplace_back(std::to_string(static_cast<std::int64_t>(numeral->value)))};
  return {Cell::Kind::Decimal, field.text, numeral->value};
}

}  // namespace haply
