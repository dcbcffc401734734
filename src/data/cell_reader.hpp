#pragma once

#include <deque>
#include <optional>

#include "layout.hpp"
#include "numerals.hpp"
#include "row_reader.hpp"

namespace haply {

/// Gives the fields of a table's arguments their values.
///
/// Most speak for themselves. The rest are read as their column suggests: `12,500` beside `1,250,000` has thousands,
/// `1e+05` among whole numbers is whole, and a quoted `1.10` beside `1.1` is text. The first rows are asked first; only
/// a doubt that they leave costs a second pass over the table, once.
class CellReader {
 public:
  CellReader(const TableSource& source, const TableLayout& layout);

  /// The text of a cell is valid until `forget`.
  Cell read(const RowReader& row, std::size_t column) {
    const std::string_view text = row.fields()[column].text;
    if (text.empty() || !may_start_number(text[0])) return {Cell::Kind::Text, text};
    return is_whole_number(text) ? Cell{Cell::Kind::Whole, text} : read_unusual(row, column);
  }
  void forget() { digits_.clear(); }

 private:
  /// What some field of a column is.
  struct Column {
    bool has_text = false;
    bool has_gap = false;
    bool has_whole = false;
    bool has_fraction = false;
    bool has_plain = false;  ///< A number that could be no telephone's.
    bool needs_point = false;
    bool needs_comma = false;
    bool has_clash = false;  ///< Two spellings of one decimal, in quotes.
  };
  struct Survey {
    std::vector<Column> columns;
    bool has_whole = false;
    bool needs_point = false;
    bool needs_comma = false;
  };

  [[nodiscard]] Survey survey(std::size_t row_count) const;
  const Survey& whole_table();
  Cell read_unusual(const RowReader& row, std::size_t column);
  std::optional<Numeral> numeral_at(const RowReader& row, std::size_t column);
  char decimal_mark(const RowReader& row, std::size_t column);
  bool stays_text(const Field& field, const Numeral& numeral, std::size_t column);
  bool is_meant_whole(const Numeral& numeral, std::size_t column);

  const TableSource& source_;
  const TableLayout& layout_;
  std::optional<Survey> top_;
  std::optional<Survey> whole_;
  std::deque<std::string> digits_;
  bool has_warned_ = false;
};

}  // namespace haply
