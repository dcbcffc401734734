#include "table_facts.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>

#include "base/lists.hpp"
#include "base/text_file.hpp"
#include "clauses.hpp"
#include "data/table_text.hpp"
#include "term/number.hpp"

namespace haply {
namespace {

constexpr std::size_t kSampledRows = 200;
constexpr auto kProbabilityHeadings =
    std::to_array<std::string_view>({"p", "prob", "probability", "weight", "confidence"});
/// Only these give away the header of a table that has no numbers.
constexpr auto kCommonHeadings = std::to_array<std::string_view>(
    {"from", "to", "source", "target", "src",     "dst",       "destination", "node",     "node1", "node2",
     "name", "id", "type",   "label",  "subject", "predicate", "object",      "relation", "key",   "value"});

std::string lowered(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

/// What the values of one column look like.
struct Survey {
  std::size_t rows = 0;
  std::size_t numbers = 0;
  std::size_t within_unit = 0;
  std::size_t decimals = 0;  ///< Of those within the unit interval.

  [[nodiscard]] bool suggests_probabilities() const { return decimals > 0 && within_unit * 2 >= rows; }
};

class TableLoader {
 public:
  TableLoader(Program& program, const FactSource& source, const TableOptions& options)
      : program_(program),
        source_(source),
        options_(options),
        name_(source.path.string()),
        text_(decode_text(read_bytes(source.path, program.store.budget()), name_)),
        layout_(recognise_layout(name_, text_)) {}

  void load(Symbol name) {
    find_header();
    if (layout_.width == 0) throw Error(ErrorKind::File, "the table has no rows", {.file = name_});
    const std::size_t labels = probability_column();
    const Id arity = static_cast<Id>(layout_.width) - (labels < layout_.width ? 1 : 0);
    Predicate& predicate = definable(program_, source_.module, Term::functor(name, arity), source_.position);
    note_change(program_, predicate);
    const Id first = predicate.clauses.size();
    RowReader reader = rows();
    while (read_batch(reader, labels)) {
      program_.store.prefetch_symbols(fields_);
      values_.clear();
      for (const std::string_view field : fields_) values_.push_back(term_of(field));
      for (std::size_t i = 0; i < labels_.size(); ++i)
        add_fact(program_, predicate, std::span(values_).subspan(i * arity, arity),
                 {.label = labels_[i], .position = source_.position});
    }
    program_.tables.push_back({&predicate, first, predicate.clauses.size(), source_.position});
  }

 private:
  [[nodiscard]] RowReader rows() const { return {name_, text_, layout_.separator, layout_.start}; }
  [[nodiscard]] std::optional<double> number(std::string_view field) const {
    return decimal_value(field, layout_.separator != ',');
  }

  bool read_batch(RowReader& reader, std::size_t label_column) {
    constexpr std::size_t kRowsAtOnce = 32;
    fields_.clear();
    labels_.clear();
    while (labels_.size() < kRowsAtOnce && reader.next()) {
      program_.store.budget().spend(16);
      check_width(reader);
      labels_.push_back(label_column < layout_.width ? probability(reader, label_column) : Row::kCertain);
      for (std::size_t i = 0; i < layout_.width; ++i) {
        if (i != label_column) fields_.push_back(reader.fields()[i]);
      }
    }
    return !labels_.empty();
  }

  /// Looks at the rows after the reader's. It goes on while all are 0 or 1, as at the top of a sorted file.
  [[nodiscard]] Survey survey(RowReader reader, std::size_t column) const {
    Survey found;
    while ((found.rows < kSampledRows || (found.within_unit == found.rows && found.decimals == 0)) && reader.next()) {
      ++found.rows;
      const std::optional<double> value = column < reader.width() ? number(reader.fields()[column]) : std::nullopt;
      if (!value) continue;
      ++found.numbers;
      if (*value < 0 || *value > 1) continue;
      ++found.within_unit;
      found.decimals += is_whole_number(reader.fields()[column]) ? 0 : 1;
    }
    return found;
  }

  [[nodiscard]] bool is_header(const RowReader& reader) const {
    bool is_common = true;
    bool heads_numbers = false;
    for (std::size_t i = 0; i < reader.width(); ++i) {
      if (number(reader.fields()[i])) return false;
      const Survey below = survey(reader, i);
      const std::string heading = lowered(reader.fields()[i]);
      heads_numbers |= below.numbers * 2 > below.rows || (below.numbers > 0 && contains(kProbabilityHeadings, heading));
      is_common &= contains(kCommonHeadings, heading) || (below.rows == 0 && contains(kProbabilityHeadings, heading));
    }
    return heads_numbers || is_common;
  }

  /// Whether the row may be a title: it does not fill the columns, or the next row is the header.
  [[nodiscard]] bool may_be_title(const RowReader& reader) const {
    if (reader.width() < layout_.width) return true;
    RowReader next = reader;
    return layout_.separator == RowReader::kBlanks &&
           (reader.width() > layout_.width || (!options_.has_header && next.next() && is_header(next)));
  }

  void find_header() {
    RowReader reader = rows();
    bool has_lone_titles = layout_.separator != RowReader::kBlanks;
    while (reader.next() && may_be_title(reader)) has_lone_titles &= reader.width() == 1;
    if (reader.width() == 0) return;
    if (options_.has_header || is_header(reader)) {
      headings_.assign(reader.fields().begin(), reader.fields().end());
      headings_.resize(layout_.width = reader.width());
      header_ = reader.locate();
      layout_.start = reader.next() ? reader.row_offset() : text_.size();
    } else if (RowReader first = rows(); has_lone_titles && first.next() && first.row_offset() != reader.row_offset()) {
      warn("this line is taken as a title, not as data", first.locate());
      layout_.start = reader.row_offset();
    }
  }

  void warn(const std::string& message, const Location& location) const {
    if (options_.warn) options_.warn(message, location);
  }

  [[nodiscard]] std::size_t chosen_column(const std::string& wanted) const {
    for (std::size_t i = 0; i < layout_.width; ++i) {
      if (wanted == std::to_string(i + 1) || (!headings_.empty() && lowered(headings_[i]) == lowered(wanted))) return i;
    }
    throw Error(ErrorKind::File,
                fmt::format("the table has no column {}; it has {}", wanted,
                            headings_.empty() ? fmt::format("{} columns and no header", layout_.width)
                                              : fmt::format("{}", fmt::join(headings_, ", "))),
                {.file = name_});
  }

  /// The width if there is none.
  [[nodiscard]] std::size_t probability_column() const {
    const std::size_t none = layout_.width;
    if (!options_.probability_column.empty()) {
      return options_.probability_column == "none" ? none : chosen_column(options_.probability_column);
    }
    std::size_t found = none;
    for (std::size_t i = 0; i < headings_.size(); ++i) {
      if (!contains(kProbabilityHeadings, lowered(headings_[i]))) continue;
      if (found != none) {
        throw Error(ErrorKind::File,
                    fmt::format("both {} and {} could be the probability; choose with --probability-column",
                                headings_[found], headings_[i]),
                    header_);
      }
      found = i;
    }
    if (found != none || !survey(rows(), none - 1).suggests_probabilities()) return found;
    if (headings_.empty()) return none - 1;
    warn(fmt::format("the facts are certain, since no column is headed as a probability; "
                     "write --probability-column {} if that is one, or else --probability-column none",
                     headings_.back()),
         header_);
    return none;
  }

  void check_width(const RowReader& reader) const {
    if (reader.width() <= layout_.width && reader.fields().size() >= layout_.width) return;
    throw Error(ErrorKind::File,
                fmt::format("this row has {} field{}, but the table has {} columns", reader.width(),
                            reader.width() == 1 ? "" : "s", layout_.width),
                reader.locate());
  }

  [[nodiscard]] double probability(const RowReader& reader, std::size_t column) const {
    const std::string_view field = reader.fields()[column];
    if (const auto value = decimal_value(field, true); value && *value >= 0 && *value <= 1) return *value;
    throw Error(ErrorKind::InvalidProbability,
                fmt::format("'{}' in column {} is not a probability from 0 to 1; "
                            "if the column holds none, write --probability-column none",
                            field, column + 1),
                reader.locate(column));
  }

  Term term_of(std::string_view field) {
    Store& store = program_.store;
    if (is_whole_number(field)) {
      std::int64_t value = 0;
      const bool fits = std::from_chars(field.begin(), field.end(), value).ec == std::errc();
      return (fits ? Number(value) : Number(mpz_class(std::string(field)))).to_term(store);
    }
    const std::optional<double> value = number(field);
    return value ? store.real(*value) : store.atom(field);
  }

  Program& program_;
  const FactSource& source_;
  const TableOptions& options_;
  std::string name_;
  std::string text_;
  TableLayout layout_;
  std::vector<std::string> headings_;
  Location header_;
  // Of the batch of rows at hand.
  std::vector<std::string_view> fields_;
  std::vector<Term> values_;
  std::vector<double> labels_;
};

}  // namespace

void add_table_facts(Program& program, const FactSource& source, Symbol name, const TableOptions& options) {
  program.files.push_back(source.path);
  TableLoader(program, source, options).load(name);
}

}  // namespace haply
