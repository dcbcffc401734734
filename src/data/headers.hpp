#pragma once

#include <span>

#include "row_reader.hpp"
#include "table_source.hpp"

namespace haply {

/// One of the rows at the top of a table.
struct SampledRow {
  std::size_t offset = 0;
  std::size_t width = 0;  ///< Up to its last field that is not empty.
  std::vector<Field> fields;

  [[nodiscard]] std::string_view operator[](std::size_t column) const {
    return column < fields.size() ? fields[column].text : "";
  }
};

/// What a first row is. The doubtful verdicts deserve a warning.
enum class Verdict { Data, DoubtfulData, DoubtfulHeader, Header };
inline bool is_header(Verdict verdict) { return verdict == Verdict::Header || verdict == Verdict::DoubtfulHeader; }

/// A row is a header if it has words over columns of numbers, or the words that tables are commonly headed with.
/// A number, a code, a missing value, a value that recurs below, and a constant of the model speak for data.
Verdict judge_first_row(const SampledRow& row, std::span<const SampledRow> below, const TableUse& use);

/// Whether most of the values that a column has look like numbers.
bool is_numeric_column(std::span<const SampledRow> rows, std::size_t column);
/// `p`, `weight` or the like, in any case, also if `(%)` follows.
bool is_probability_heading(std::string_view heading);
bool is_percentage_heading(std::string_view heading);
bool is_common_heading(std::string_view heading);

}  // namespace haply
