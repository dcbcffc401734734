#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "haply/error.hpp"

namespace haply {

struct Field {
  std::string_view text;
  bool is_quoted = false;
};

/// Splits the text of a table into rows of fields, and takes quotes and padding off them. It skips empty rows and
/// comments, which start with `#` and a space.
class RowReader {
 public:
  /// Stands for any run of spaces and tabs.
  static constexpr char kBlanks = ' ';
  /// Makes each line one field.
  static constexpr char kNoSeparator = '\n';

  RowReader(std::string_view name, std::string_view text, char separator, std::size_t offset = 0)
      : name_(name), text_(text), separator_(separator), offset_(offset) {}

  /// Moves to the next row. Returns false at the end.
  bool next();
  /// The texts are valid for as long as the reader is, or until `forget`.
  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }
  void forget() { unescaped_.clear(); }
  /// How many fields there are up to the last that is not empty.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::size_t row_offset() const { return row_offset_; }
  /// The place of a field of this row.
  [[nodiscard]] Location locate(std::size_t field = 0) const;
  /// The first comment that was skipped though it has the separator, or npos.
  [[nodiscard]] std::size_t doubtful_comment() const { return doubtful_comment_; }

 private:
  void read_row();
  std::string_view quoted_field();
  [[nodiscard]] std::size_t closing_quote(std::size_t opening, char escape) const;
  bool ends_field(std::size_t closing);
  void skip_padding();

  std::string_view name_;
  std::string_view text_;
  char separator_;
  std::size_t offset_;
  std::size_t row_offset_ = 0;
  std::size_t width_ = 0;
  std::size_t doubtful_comment_ = std::string_view::npos;
  std::vector<Field> fields_;
  std::deque<std::string> unescaped_;
};

inline bool starts_comment(std::string_view line) {
  return line == "#" || line.starts_with("# ") || line.starts_with("#\n");
}

}  // namespace haply
