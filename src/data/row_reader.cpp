#include "row_reader.hpp"

#include <algorithm>

#include "base/sources.hpp"

namespace haply {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

Field trimmed(std::string_view field) {
  while (field.ends_with(' ') || field.ends_with('\t') || field.ends_with(kNoBreakSpace)) {
    field.remove_suffix(field.ends_with(kNoBreakSpace) ? 2 : 1);
  }
  const bool is_quoted_atom = field.size() >= 2 && field.front() == '\'' && field.back() == '\'';
  return {is_quoted_atom ? field.substr(1, field.size() - 2) : field, is_quoted_atom};
}

}  // namespace

bool RowReader::next() {
  while (offset_ < text_.size()) {
    if (text_[offset_] == '#' && starts_comment(text_.substr(offset_))) {
      const std::string_view line = text_.substr(offset_, text_.find('\n', offset_) - offset_);
      if (separator_ != kBlanks && line.find(separator_) != std::string_view::npos)
        doubtful_comment_ = std::min(doubtful_comment_, offset_);
      offset_ += line.size() + 1;
      continue;
    }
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

std::size_t RowReader::closing_quote(std::size_t opening, char escape) const {
  for (std::size_t at = opening + 1; at < text_.size(); ++at) {
    if (text_[at] == escape && (escape != '"' || text_.substr(at + 1).starts_with('"'))) {
      ++at;
    } else if (text_[at] == '"') {
      return at;
    }
  }
  return std::string_view::npos;
}

bool RowReader::ends_field(std::size_t closing) {
  if (closing == std::string_view::npos) return false;
  offset_ = closing + 1;
  skip_padding();
  return (separator_ == kBlanks && offset_ > closing + 1) || offset_ == text_.size() || text_[offset_] == separator_ ||
         text_[offset_] == '\n';
}

// A quote inside is doubled. Where that gives no field, it may follow a backslash, as R's write.table has it.
std::string_view RowReader::quoted_field() {
  const std::size_t opening = offset_;
  char escape = '"';
  std::size_t closing = closing_quote(opening, escape);
  if (!ends_field(closing)) {
    const bool is_closed = closing != std::string_view::npos;
    escape = '\\';
    closing = closing_quote(opening, escape);
    if (!ends_field(closing) || text_.find('\n', opening) < closing) {
      throw Error(ErrorKind::File,
                  is_closed ? "text follows the quote that closes this field" : "this quote is never closed",
                  haply::locate(name_, text_, opening));
    }
  }
  const std::string_view inside = text_.substr(opening + 1, closing - opening - 1);
  if (inside.find('"') == std::string_view::npos) return inside;
  std::string& plain = unescaped_.emplace_back();
  for (std::size_t i = 0; i < inside.size(); ++i) {
    if (inside[i] == escape && inside.substr(i + 1).starts_with('"')) ++i;
    plain += inside[i];
  }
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
      fields_.push_back({quoted_field(), true});
    } else {
      const std::size_t start = offset_;
      std::size_t end = start;
      while (end < text_.size() && text_[end] != separator_ && text_[end] != other_separator && text_[end] != '\n')
        ++end;
      offset_ = end;
      fields_.push_back(trimmed(text_.substr(start, end - start)));
    }
    if (!fields_.back().text.empty()) width_ = fields_.size();
    if (offset_ >= text_.size() || text_[offset_] == '\n') break;
    if (separator_ != kBlanks) ++offset_;
  }
  ++offset_;
  if (separator_ == kBlanks) fields_.resize(width_);
}

Location RowReader::locate(std::size_t field) const {
  const char* const start = field < fields_.size() ? fields_[field].text.data() : nullptr;
  const bool is_in_text = std::less_equal<>()(text_.data(), start) && std::less<>()(start, text_.end());
  return haply::locate(name_, text_, is_in_text ? static_cast<std::size_t>(start - text_.data()) : row_offset_);
}

}  // namespace haply
