#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace haply {

/// How to read a table. What is left empty is recognised.
struct TableFormat {
  std::string probability_column;  ///< A heading, a number from 1, or "none".
  std::optional<bool> has_header;
  std::string separator;     ///< One character, "tab", "blank" for any run of spaces and tabs, or "none".
  std::string encoding;      ///< A name that iconv knows, such as "CP949".
  std::string decimal_mark;  ///< "." or ",". The other one then parts thousands.
};

/// How a table was understood.
struct TableSummary {
  std::string file;
  std::string predicate;  ///< As `name/arity`.
  std::size_t rows = 0;
  std::string reading;  ///< Its separator, its header and its columns, in words.
};

}  // namespace haply
