#pragma once

#include <optional>

#include "table_source.hpp"

namespace haply {

/// Where the rows of a table are, and what its columns are for.
struct TableLayout {
  struct Doubt {
    std::size_t offset;
    std::string message;
  };

  char separator = ',';
  std::size_t start = 0;  ///< Of the first row of data.
  std::size_t width = 0;
  std::vector<std::string> headings;  ///< Empty if there is no header.
  std::size_t header_offset = 0;
  bool skips_index = false;  ///< Whether the first column only numbers the rows.
  std::optional<std::size_t> probability_column;
  int probability_shift = 0;  ///< 2 for per cent, 3 for thousandths.
  std::vector<Doubt> doubts;

  [[nodiscard]] bool is_argument(std::size_t column) const {
    return column != probability_column && (column > 0 || !skips_index);
  }
  [[nodiscard]] std::size_t arity() const { return width - (skips_index ? 1 : 0) - (probability_column ? 1 : 0); }
  /// In words.
  [[nodiscard]] std::string describe(std::string_view text) const;
};

/// What the format leaves open is guessed from the first rows. Of the readings that those allow, the first counts whose
/// arity the model uses. Each guess that could be wrong leaves a doubt, which names the option that decides.
TableLayout recognise_layout(const TableSource& source);

/// Chooses the index and the probability among the columns of a layout that has its rows.
void choose_columns(const TableSource& source, TableLayout& layout);

inline constexpr std::size_t kSampledRows = 200;

}  // namespace haply
