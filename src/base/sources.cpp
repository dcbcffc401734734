#include "base/sources.hpp"

#include <algorithm>
#include <utility>

#include "base/utf8.hpp"

namespace haply {

const Source& Sources::add(std::string name, std::string text) {
  const std::size_t start = sources_.empty() ? 1 : sources_.back().start + sources_.back().text.size() + 1;
  if (start + text.size() >= UINT32_MAX) {
    throw Error(ErrorKind::File, "a model's files may hold at most 4 GB of text in all", {.file = name});
  }
  return sources_.emplace_back(Source{std::move(name), std::move(text), static_cast<Position>(start)});
}

const Source& Sources::at(Position position) const {
  return *std::prev(std::upper_bound(sources_.begin(), sources_.end(), position,
                                     [](Position wanted, const Source& source) { return wanted < source.start; }));
}

Location Sources::locate(Position position) const {
  if (position == kNowhere) return {};
  const Source& source = at(position);
  return haply::locate(source.name, source.text, position - source.start);
}

std::pair<int, int> LineCounter::line_and_column(Position position) {
  if (position == kNowhere) return {0, 0};
  const Source& source = sources_.at(position);
  if (reached_ < source.start || reached_ > position)
    std::tie(reached_, line_, column_) = std::tuple(source.start, 1, 1);
  std::string_view passed = std::string_view(source.text).substr(reached_ - source.start, position - reached_);
  for (std::size_t end = 0; (end = passed.find('\n')) != std::string_view::npos; passed.remove_prefix(end + 1)) {
    ++line_;
    column_ = 1;
  }
  column_ += static_cast<int>(count_characters(passed));
  reached_ = position;
  return {line_, column_};
}

Location locate(std::string_view name, std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  const std::size_t line_start = before.rfind('\n') + 1;  // npos + 1 is 0.
  const std::string_view rest = text.substr(line_start);
  return {.file = std::string(name),
          .line = static_cast<int>(std::count(before.begin(), before.end(), '\n')) + 1,
          .column = static_cast<int>(count_characters(before.substr(line_start))) + 1,
          .text = std::string(rest.substr(0, rest.find('\n')))};
}

}  // namespace haply
