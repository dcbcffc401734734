#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haply/error.hpp"

namespace haply {

/// Splits the text of a table into rows of fields. It skips empty rows, and takes quotes and padding off fields.
class RowReader {
 public:
  /// Stands for any run of spaces and tabs.
  static constexpr char kBlanks = ' ';

  RowReader(std::string_view name, std::string_view text, char separator, std::size_t offset = 0)
      : name_(name), text_(text), separator_(separator), offset_(offset) {}

  /// Moves to the next row. Returns false at the end.
  bool next();
  /// The texts are valid for as long as the reader is.
  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  /// How many fields there are up to the last that is not empty.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::size_t row_offset() const { return row_offset_; }
  /// The place of a field of this row.
  [[nodiscard]] Location locate(std::size_t field = 0) const;

 private:
  void read_row();
  std::string_view quoted_field();
  void skip_padding();

  std::string_view name_;
  std::string_view text_;
  char separator_;
  std::size_t offset_;
  std::size_t row_offset_ = 0;
  std::size_t width_ = 0;
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
};

struct TableLayout {
  char separator = RowReader::kBlanks;
  std::size_t start = 0;  ///< After the comments at the top.
  std::size_t width = 0;  ///< Of most rows.
};

TableLayout recognise_layout(std::string_view name, std::string_view text);

/// Digits with an optional minus. One with leading zeros is a code, not a number.
bool is_whole_number(std::string_view field);
/// The value of a whole or decimal number. A comma may stand for the point.
std::optional<double> decimal_value(std::string_view field, bool allows_comma);

}  // namespace haply
