#include "table_text.hpp"

#include <algorithm>
#include <charconv>
#include <map>

#include "base/sources.hpp"

namespace haply {
namespace {

constexpr std::size_t kRowsForLayout = 200;
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string_view trimmed(std::string_view field) {
  while (field.ends_with(' ') || field.ends_with('\t') || field.ends_with(kNoBreakSpace)) {
    field.remove_suffix(field.ends_with(kNoBreakSpace) ? 2 : 1);
  }
  const bool is_quoted_atom = field.size() >= 2 && field.front() == '\'' && field.back() == '\'';
  return is_quoted_atom ? field.substr(1, field.size() - 2) : field;
}

struct Shape {
  std::size_t width = 0;
  bool is_regular = false;        ///< At least half of the rows have that width.
  bool commas_are_points = true;  ///< Every comma stands inside a number.
};

Shape shape_under(char separator, std::string_view name, std::string_view text, std::size_t start) {
  Shape shape;
  std::map<std::size_t, std::size_t> counts;
  std::size_t rows = 0;
  try {
    for (RowReader reader(name, text, separator, start); rows < kRowsForLayout && reader.next(); ++rows) {
      ++counts[reader.width()];
      for (const std::string_view field : reader.fields()) {
        if (field.find(',') != std::string_view::npos && !decimal_value(field, true)) shape.commas_are_points = false;
      }
    }
  } catch (const Error&) {  // Quotes that do not close: either the wrong separator, or an error to report later.
    shape.commas_are_points = false;
  }
  std::size_t most = 0;
  for (const auto& [width, count] : counts) {
    if (count >= most) std::tie(most, shape.width) = std::pair(count, width);
  }
  shape.is_regular = shape.width > 1 && most * 2 >= rows;
  return shape;
}

}  // namespace

bool RowReader::next() {
  while (offset_ < text_.size()) {
    read_row();
    if (width_ > 0) return true;
  }
  return false;
}

void RowReader::skip_padding() {
  while (offset_ < text_.size()) {
    if (text_[offset_] == ' ' || (text_[offset_] == '\t' && separator_ != '\t')) {
      ++offset_;
    } else if (text_[offset_] == kNoBreakSpace[0] && text_.substr(offset_).starts_with(kNoBreakSpace)) {
      offset_ += kNoBreakSpace.size();
    } else {
      return;
    }
  }
}

std::string_view RowReader::quoted_field() {
  const std::size_t opening = offset_;
  std::size_t closing = text_.find('"', opening + 1);
  bool has_escapes = false;
  while (closing != std::string_view::npos && text_.substr(closing).starts_with("\"\"")) {
    has_escapes = true;
    closing = text_.find('"', closing + 2);
  }
  if (closing == std::string_view::npos) {
    throw Error(ErrorKind::File, "this quote is never closed", haply::locate(name_, text_, opening));
  }
  offset_ = closing + 1;
  skip_padding();
  const bool is_separated = separator_ == kBlanks && offset_ > closing + 1;
  if (!is_separated && offset_ < text_.size() && text_[offset_] != separator_ && text_[offset_] != '\n') {
    throw Error(ErrorKind::File, "text follows the quote that closes this field", haply::locate(name_, text_, opening));
  }
  const std::string_view inside = text_.substr(opening + 1, closing - opening - 1);
  if (!has_escapes) return inside;
  std::string& plain = unescaped_.emplace_back();
  for (std::size_t i = 0; i < inside.size(); i += inside[i] == '"' ? 2 : 1) plain += inside[i];
  return plain;
}

void RowReader::read_row() {
  fields_.clear();
  row_offset_ = offset_;
  width_ = 0;
  const char other_separator = separator_ == kBlanks ? '\t' : separator_;
  while (true) {
    skip_padding();
    if (offset_ < text_.size() && text_[offset_] == '"') {
      fields_.push_back(quoted_field());
    } else {
      const std::size_t start = offset_;
      std::size_t end = start;
      while (end < text_.size() && text_[end] != separator_ && text_[end] != other_separator && text_[end] != '\n')
        ++end;
      offset_ = end;
      fields_.push_back(trimmed(text_.substr(start, end - start)));
    }
    if (!fields_.back().empty()) width_ = fields_.size();
    if (offset_ >= text_.size() || text_[offset_] == '\n') break;
    if (separator_ != kBlanks) ++offset_;
  }
  ++offset_;
  if (separator_ == kBlanks) fields_.resize(width_);
}

Location RowReader::locate(std::size_t field) const {
  const char* const start = field < fields_.size() ? fields_[field].data() : nullptr;
  const bool is_in_text = std::less_equal<>()(text_.data(), start) && std::less<>()(start, text_.end());
  return haply::locate(name_, text_, is_in_text ? static_cast<std::size_t>(start - text_.data()) : row_offset_);
}

TableLayout recognise_layout(std::string_view name, std::string_view text) {
  std::size_t start = 0;
  const auto skip_line = [&] { start = std::min(text.find('\n', start), text.size() - 1) + 1; };
  if (text.starts_with("sep=") && text.size() > 4) {  // As Excel writes it.
    skip_line();
    return {text[4], start, shape_under(text[4], name, text, start).width};
  }
  while (start < text.size() && (text[start] == '#' || text[start] == '%' || text[start] == '\n')) skip_line();
  const Shape blanks = shape_under(RowReader::kBlanks, name, text, start);
  for (const char separator : {'\t', ';', ',', '|'}) {
    if (separator == ',' && blanks.is_regular && blanks.commas_are_points) continue;
    if (const Shape shape = shape_under(separator, name, text, start); shape.is_regular) {
      return {separator, start, shape.width};
    }
  }
  return {RowReader::kBlanks, start, blanks.width};
}

bool is_whole_number(std::string_view field) {
  if (field.starts_with('-')) field.remove_prefix(1);
  return !field.empty() && std::all_of(field.begin(), field.end(), is_digit) && (field[0] != '0' || field.size() == 1);
}

std::optional<double> decimal_value(std::string_view field, bool allows_comma) {
  const std::string_view digits = field.substr(field.starts_with('-') ? 1 : 0);
  if (digits.empty() || (!is_digit(digits[0]) && digits[0] != '.' && digits[0] != ',')) return std::nullopt;
  if (digits.size() > 1 && digits[0] == '0' && is_digit(digits[1])) return std::nullopt;
  std::string pointed;
  if (const std::size_t comma = allows_comma ? field.find(',') : std::string_view::npos;
      comma != std::string_view::npos) {
    pointed = field;
    pointed[comma] = '.';
    field = pointed;
  }
  double value = 0;
  const auto [end, failure] = std::from_chars(field.data(), field.data() + field.size(), value);
  if (failure != std::errc() || end != field.data() + field.size()) return std::nullopt;
  return value;
}

}  // namespace haply
