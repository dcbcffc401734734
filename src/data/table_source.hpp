#pragma once

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/budget.hpp"
#include "haply/table.hpp"

namespace haply {

/// A value of a row, from a text or a database.
struct Cell {
  enum class Kind { Text, Whole, Decimal };

  Kind kind = Kind::Text;
  std::string_view text;  ///< Of a whole number: its digits, with its minus.
  double value = 0;       ///< Of a decimal.
};

/// How a model uses the predicate of a table. It settles what the table leaves in doubt.
struct TableUse {
  /// The place of a constant in a query or an observation of another predicate.
  static constexpr std::size_t kAsked = SIZE_MAX;

  std::set<std::size_t> arities;
  std::set<std::string, std::less<>> atoms;  ///< That stand as its arguments.
  std::set<std::string, std::less<>> asked_atoms;
  std::set<std::size_t> whole_places;  ///< The arguments, from 0, that are given as whole numbers.
  std::set<std::size_t> decimal_places;
};

/// The decoded text of a table, and all that bears on how it is read.
struct TableSource {
  std::string_view name;
  std::string_view text;
  TableFormat format;
  TableUse use;
  Budget& budget;
  std::function<void(const std::string& message, const Location& location)> warn;
};

}  // namespace haply
