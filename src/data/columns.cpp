#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/sources.hpp"
#include "headers.hpp"
#include "layout.hpp"
#include "numerals.hpp"

namespace haply {
namespace {

/// What the values of one column look like.
struct ProbabilitySigns {
  std::size_t rows = 0;
  std::size_t wholes = 0;
  std::size_t within_unit = 0;
  std::size_t fractions = 0;  ///< Those within the unit interval that are not written as whole numbers.

  [[nodiscard]] bool suggest_probabilities() const { return fractions > 0 && within_unit * 2 >= rows; }
};

class ColumnChooser {
 public:
  ColumnChooser(const TableSource& source, TableLayout& layout) : source_(source), layout_(layout) {}

  void run() {
    const std::string& wanted = source_.format.probability_column;
    const bool has_index = layout_.width > 1 && !layout_.headings.empty() &&
                           (layout_.headings[0].empty() || layout_.headings[0] == "Unnamed: 0");
    const bool is_counter = has_index && survey(0).wholes == survey(0).rows;
    const std::optional<std::size_t> usual = wanted.empty() ? usual_column() : named_column(wanted);
    std::vector<std::optional<std::size_t>> columns{usual};
    if (wanted.empty() && !source_.use.arities.empty())
      columns.push_back(usual ? std::nullopt : possible_column(has_index));
    const auto take = [&](std::optional<std::size_t> column, bool skips_index) {
      layout_.probability_column = column;
      layout_.skips_index = has_index && skips_index && column != 0;
      layout_.probability_shift = column ? shift_of(*column) : 0;
      return source_.use.arities.contains(layout_.arity());
    };
    // A count of rows is seldom meant as an argument, so the probability gives way first.
    for (const bool skips_index : {is_counter, !is_counter}) {
      if (std::ranges::any_of(columns, [&](std::optional<std::size_t> column) { return take(column, skips_index); })) {
        doubt_rival(has_index && skips_index == is_counter && layout_.probability_column != usual);
        return;
      }
    }
    take(usual, is_counter);
    if (!wanted.empty() || usual || layout_.headings.empty() || !survey(layout_.width - 1).suggest_probabilities())
      return;
    layout_.doubts.push_back(
        {layout_.header_offset,
         fmt::format("the facts are certain, since no column is headed as a probability; "
                     "write --probability-column {} if that is one, or else --probability-column none",
                     layout_.headings.back())});
  }

 private:
  void doubt_rival(bool is_doubtful) {
    if (!is_doubtful) return;
    layout_.doubts.push_back(
        {layout_.header_offset,
         "the model's arity fits with or without the unnamed first column; --probability-column decides"});
  }

  /// It goes on while all values are 0 or 1, as at the top of a sorted file.
  [[nodiscard]] ProbabilitySigns survey(std::size_t column) const {
    ProbabilitySigns found;
    RowReader reader(source_.name, source_.text, layout_.separator, layout_.start);
    while ((found.rows < kSampledRows || (found.within_unit == found.rows && found.fractions == 0)) && reader.next()) {
      source_.budget.spend(4 * layout_.width);
      ++found.rows;
      const std::string_view text = column < reader.width() ? reader.fields()[column].text : "";
      const std::optional<Numeral> numeral = read_numeral(text, contains(text, ',') ? ',' : '.');
      if (!numeral) continue;
      found.wholes += !numeral->digits.empty();
      if (numeral->value < 0 || numeral->value > 1) continue;
      ++found.within_unit;
      found.fractions += numeral->digits.empty();
    }
    return found;
  }

  [[nodiscard]] std::optional<std::size_t> named_column(const std::string& wanted) const {
    const std::vector<std::string>& headings = layout_.headings;
    if (wanted == "none") return std::nullopt;
    for (std::size_t i = 0; i < layout_.width; ++i) {
      if (wanted == std::to_string(i + 1) ||
          (!headings.empty() && lowered(headings[i]) == lowered(wanted) && !is_whole_number(wanted)))
        return i;
    }
    if (contains(headings, wanted)) return index_of(headings, wanted);
    throw Error(ErrorKind::File,
                fmt::format("the table has no column {}; it has {}", wanted,
                            headings.empty() ? fmt::format("{} columns and no header", layout_.width)
                                             : fmt::format("{}", fmt::join(headings, ", "))),
                {.file = std::string(source_.name)});
  }

  [[nodiscard]] std::optional<std::size_t> usual_column() const {
    const std::vector<std::string>& headings = layout_.headings;
    if (std::ranges::all_of(headings,
                            [](const std::string& heading) { return heading.empty() || is_whole_number(heading); }))
      return survey(layout_.width - 1).suggest_probabilities() ? std::optional(layout_.width - 1) : std::nullopt;
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < headings.size(); ++i) {
      if (!is_probability_heading(headings[i])) continue;
      if (found) {
        throw Error(ErrorKind::File,
                    fmt::format("both {} and {} could be the probability; choose with --probability-column",
                                headings[*found], headings[i]),
                    locate(source_.name, source_.text, layout_.header_offset));
      }
      found = i;
    }
    return found;
  }

  /// For a model that uses one argument fewer than there are columns: the only one that could hold probabilities.
  [[nodiscard]] std::optional<std::size_t> possible_column(bool has_index) const {
    constexpr std::size_t kWidest = 64;
    if (!source_.use.arities.contains(layout_.width - 1) &&
        !(has_index && source_.use.arities.contains(layout_.width - 2)))
      return std::nullopt;
    std::vector<std::size_t> columns;
    for (std::size_t column = has_index ? 1 : 0; column < layout_.width && layout_.width <= kWidest; ++column) {
      const ProbabilitySigns signs = survey(column);
      const bool is_score = !layout_.headings.empty() && lowered(layout_.headings[column]) == "combined_score";
      if (is_score ||
          (signs.rows > 0 && signs.within_unit == signs.rows && (signs.fractions > 0 || column + 1 == layout_.width)))
        columns.push_back(column);
    }
    return columns.size() == 1 ? std::optional(columns[0]) : std::nullopt;
  }

  /// STRING gives its scores as whole numbers from 0 to 1000.
  [[nodiscard]] int shift_of(std::size_t column) const {
    if (layout_.headings.empty()) return 0;
    if (is_percentage_heading(layout_.headings[column])) return 2;
    if (std::ranges::none_of(layout_.headings,
                             [](const std::string& heading) { return lowered(heading) == "combined_score"; }))
      return 0;
    const ProbabilitySigns signs = survey(column);
    return signs.wholes == signs.rows && signs.within_unit < signs.rows ? 3 : 0;
  }

  const TableSource& source_;
  TableLayout& layout_;
};

}  // namespace

void choose_columns(const TableSource& source, TableLayout& layout) { ColumnChooser(source, layout).run(); }

}  // namespace haply
