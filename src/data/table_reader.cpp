#include "table_reader.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "base/lists.hpp"
#include "base/sources.hpp"

namespace haply {

TableReader::TableReader(const TableSource& source)
    : source_(source),
      layout_(recognise_layout(source)),
      row_(source.name, source.text, layout_.separator, layout_.start),
      cell_reader_(source, layout_) {
  for (const auto& [offset, message] : layout_.doubts) warn(message, offset);
}

void TableReader::warn(const std::string& message, std::size_t offset) const {
  if (source_.warn) source_.warn(message, locate(source_.name, source_.text, offset));
}

bool TableReader::next_batch() {
  constexpr std::size_t kRowsAtOnce = 32;
  cells.clear();
  probabilities.clear();
  row_.forget();
  cell_reader_.forget();
  while (probabilities.size() < kRowsAtOnce && row_.next()) {
    source_.budget.spend(5 * layout_.width);
    check_width();
    if (repeats_header()) {
      if (!std::exchange(has_repeated_header_, true))
        warn("this row repeats the header, so it is no fact", row_.row_offset());
      continue;
    }
    probabilities.push_back(layout_.probability_column ? probability() : 1);
    for (std::size_t column = 0; column < layout_.width; ++column) {
      if (layout_.is_argument(column)) cells.push_back(cell_reader_.read(row_, column));
    }
  }
  if (probabilities.empty()) doubt_last_row();
  if (probabilities.empty() && row_.doubtful_comment() != std::string_view::npos)
    warn("this line is taken as a comment; put its first field in quotes if it is a row", row_.doubtful_comment());
  return !probabilities.empty();
}

void TableReader::doubt_last_row() const {
  const std::string_view text = source_.text;
  const std::size_t start = text.rfind('\n', text.find_last_not_of(" \t\n,;")) + 1;
  const std::string_view line = text.substr(start, 16);
  const std::string name = lowered(line.substr(0, line.find(layout_.separator)));
  if (start > layout_.start && contains(std::array{"total", "\"total\"", "total:", "sum", "grand total"}, name))
    warn("this row is taken as data; remove it if it sums the others", start);
}

// As where files were joined. Under the headings 0, 1, 2 such a row may be data.
bool TableReader::repeats_header() const {
  return !layout_.headings.empty() &&
         std::ranges::equal(layout_.headings, std::span(row_.fields()).first(layout_.width), {}, {}, &Field::text) &&
         !is_whole_number(layout_.headings.back());
}

void TableReader::check_width() const {
  if (row_.width() <= layout_.width && row_.fields().size() >= layout_.width) return;
  throw Error(
      ErrorKind::File,
      fmt::format("this row has {} field{}, but the table has {} column{}{}", row_.width(),
                  row_.width() == 1 ? "" : "s", layout_.width, layout_.width == 1 ? "" : "s",
                  layout_.separator == RowReader::kBlanks ? "; if blanks do not part them, write --separator" : ""),
      row_.locate());
}

double TableReader::probability() const {
  const std::size_t column = layout_.probability_column.value_or(0);
  const std::string_view text = row_.fields()[column].text;
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || layout_.probability_shift > 0) {
    const std::optional<Numeral> numeral =
        read_numeral(text, contains(text, ',') ? ',' : '.', layout_.probability_shift);
    value = numeral ? numeral->value : -1;
  }
  if (value >= 0 && value <= 1) return std::abs(value);  // Of -0.
  throw Error(ErrorKind::InvalidProbability,
              fmt::format("'{:.40}' in column {} is not a probability from 0 to 1; "
                          "if the column holds none, write --probability-column none",
                          text, column + 1),
              row_.locate(column));
}

}  // namespace haply
