#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "haply/error.hpp"

namespace haply {

/// A byte of some source, as an offset into all sources laid end to end.
using Position = std::uint32_t;
inline constexpr Position kNowhere = 0;

struct Source {
  std::string name;
  std::string text;
  Position start;
};

/// The texts that a model was read from, kept so that errors can show them.
class Sources {
 public:
  const Source& add(std::string name, std::string text);
  /// The source that holds a position other than kNowhere.
  [[nodiscard]] const Source& at(Position position) const;
  [[nodiscard]] Location locate(Position position) const;

 private:
  std::deque<Source> sources_;
};

/// Finds the lines and columns of many positions, quickly if they rise.
class LineCounter {
 public:
  explicit LineCounter(const Sources& sources) : sources_(sources) {}

  std::pair<int, int> line_and_column(Position position);

 private:
  const Sources& sources_;
  Position reached_ = kNowhere;
  int line_ = 1;
  int column_ = 1;
};

Location locate(std::string_view name, std::string_view text, std::size_t offset);

}  // namespace haply
