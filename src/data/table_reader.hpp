#pragma once

#include "cell_reader.hpp"

namespace haply {

/// The rows of a CSV, TSV or blank-separated text, in batches. Each row is given, or is an error, or gets a warning.
class TableReader {
 public:
  explicit TableReader(const TableSource& source);

  [[nodiscard]] const TableLayout& layout() const { return layout_; }
  /// Returns false at the end.
  bool next_batch();

  // Of the batch at hand.
  std::vector<Cell> cells;            ///< The arguments, row by row.
  std::vector<double> probabilities;  ///< One for each row: 1 if the table has none.

 private:
  [[nodiscard]] bool repeats_header() const;
  void doubt_last_row() const;
  void check_width() const;
  [[nodiscard]] double probability() const;
  void warn(const std::string& message, std::size_t offset) const;

  const TableSource& source_;
  TableLayout layout_;
  RowReader row_;
  CellReader cell_reader_;
  bool has_repeated_header_ = false;
};

}  // namespace haply
