#include "layout.hpp"

#include <fmt/format.h>

#include <map>

#include "base/lists.hpp"
#include "headers.hpp"
#include "numerals.hpp"

namespace haply {
namespace {

std::string name_of_separator(char separator) {
  if (separator == '\t') return "tabs";
  if (separator == RowReader::kBlanks) return "blanks";
  return separator == RowReader::kNoSeparator ? "nothing" : fmt::format("'{}'", separator);
}

char separator_named(const std::string& name) {
  if (name == "tab" || name == "\\t") return '\t';
  if (name == "blank" || name == "space") return RowReader::kBlanks;
  if (name == "none") return RowReader::kNoSeparator;
  if (name.size() != 1 || name == "\"")
    throw Error(ErrorKind::Usage, fmt::format("a separator is one character, tab, blank or none, not '{}'", name));
  return name[0];
}

/// The lines at the top that start with `#` or `%`, and what follows them.
struct Preamble {
  std::optional<char> separator;  ///< From a line `sep=;`, as Excel reads it.
  std::vector<std::size_t> marked_lines;
  std::size_t body = 0;

  explicit Preamble(std::string_view text) {
    const auto skip_line = [&] { body = std::min(text.find('\n', body), text.size() - 1) + 1; };
    if (text.starts_with("sep=") && text.size() > 4) {
      separator = text[4];
      skip_line();
    }
    for (; body < text.size() && contains(std::string_view("#%\n"), text[body]); skip_line()) {
      if (text[body] != '\n') marked_lines.push_back(body);
    }
    // Every row may start with a #, as colours do.
    const auto is_row = [&](std::size_t line) { return text[line] == '#' && !starts_comment(text.substr(line)); };
    if (const auto first = std::ranges::find_if(marked_lines, is_row);
        body == text.size() && first != marked_lines.end()) {
      body = *first;
      marked_lines.erase(first, marked_lines.end());
    }
  }
};

/// The first rows, as one separator splits them.
class Sample {
 public:
  Sample(const TableSource& source, char separator, std::size_t start)
      : separator(separator), reader_(source.name, source.text, separator, start) {
    try {
      while (rows.size() < kSampledRows && reader_.next()) {
        source.budget.spend(4 * reader_.fields().size());
        rows.push_back({reader_.row_offset(), reader_.width(), reader_.fields()});
      }
    } catch (
        const Error& error) {  // Quotes that do not close: either the wrong separator, or an error to report later.
      if (error.kind() != ErrorKind::File) throw;
      fault = error;
    }
    measure();
  }

  [[nodiscard]] bool is_regular() const { return width > 1 && fitting * 2 >= rows.size(); }
  [[nodiscard]] bool fits(const SampledRow& row) const { return row.width <= width && row.fields.size() >= width; }
  /// Whether each comma stands inside a number.
  [[nodiscard]] bool has_commas_in_numbers_only() const {
    const auto is_explained = [](const Field& field) {
      return !contains(field.text, ',') || read_numeral(field.text, ',') || read_numeral(field.text, '.');
    };
    return !fault && std::ranges::all_of(
                         rows, [&](const SampledRow& row) { return std::ranges::all_of(row.fields, is_explained); });
  }
  [[nodiscard]] bool ends_in_fractions() const {
    return 2 * std::ranges::count_if(rows,
                                     [&](const SampledRow& row) {
                                       const std::optional<Numeral> last = read_numeral(row[width - 1], '.');
                                       return last && last->has_mark && last->value <= 1;
                                     }) >=
           std::ssize(rows);
  }

  char separator;
  std::vector<SampledRow> rows;
  std::size_t width = 0;
  std::size_t fitting = 0;
  std::optional<Error> fault;

 private:
  template <typename Size>
  [[nodiscard]] std::size_t commonest(Size size) const {
    std::map<std::size_t, std::size_t> counts;
    for (const SampledRow& row : rows) ++counts[size(row)];
    std::pair<std::size_t, std::size_t> best;
    for (const auto& [value, count] : counts) best = std::max(best, {count, value});
    return best.second;
  }

  // Most rows may leave the last columns empty, and a spreadsheet may add empty ones to all.
  void measure() {
    width = commonest([](const SampledRow& row) { return row.width; });
    const std::size_t field_count = commonest([](const SampledRow& row) { return row.fields.size(); });
    for (const SampledRow& row : rows) {
      if (row.fields.size() == field_count && field_count >= width) width = std::max(width, row.width);
    }
    fitting = static_cast<std::size_t>(std::ranges::count_if(rows, [&](const SampledRow& row) { return fits(row); }));
  }

  RowReader reader_;  ///< It owns some of the fields.
};

/// Tells the comments, titles and header at the top of a table from its rows.
class TopReader {
 public:
  TopReader(const TableSource& source, const Preamble& preamble, const Sample& sample)
      : source_(source), preamble_(preamble), sample_(sample), rows_(sample.rows) {
    layout_.separator = sample.separator;
    layout_.width = sample.width;
    layout_.start = preamble.body;
  }

  TableLayout run() {
    if (rows_.empty())
      throw sample_.fault.value_or(
          Error(ErrorKind::File, "the table has no rows", {.file = std::string(source_.name)}));
    std::size_t first = 0;
    while (first + 1 < rows_.size() && !is_above_row_names(first) && may_be_title(first)) ++first;
    if (find_header(first) || (first > 0 && are_lone_titles(first))) {
      if (layout_.headings.empty()) layout_.start = rows_[first].offset;
      if (first > 0 && source_.format.has_header != true)
        doubt(rows_[0].offset, first == 1 ? "this line is taken as a title, not as data"
                                          : fmt::format("{} lines from here are taken as titles, not as data", first));
    } else if (first == 0) {
      read_marked_lines();
    }
    choose_columns(source_, layout_);
    return std::move(layout_);
  }

 private:
  void doubt(std::size_t offset, std::string message) { layout_.doubts.push_back({offset, std::move(message)}); }
  [[nodiscard]] Verdict verdict(std::size_t row) const {
    return judge_first_row(rows_[row], rows_.subspan(row + 1), source_.use);
  }
  static bool names_probability(const SampledRow& row) {
    return std::ranges::any_of(row.fields, is_probability_heading, &Field::text);
  }

  [[nodiscard]] bool may_be_title(std::size_t place) const {
    const SampledRow& row = rows_[place];
    if (!sample_.fits(row)) return true;
    const bool is_lone = row.width == 1 && sample_.width > 1;
    if (source_.format.has_header == true) return is_lone;
    const bool has_numbers = std::ranges::any_of(row.fields, looks_numeric, &Field::text);
    constexpr std::size_t kMostTitles = 20;
    if (place < kMostTitles && !source_.format.has_header && !names_probability(row) &&
        (is_lone || !has_numbers || names_probability(rows_[place + 1])) && verdict(place + 1) == Verdict::Header)
      return true;
    // `fern,` is a row with a gap if gaps are usual, or if it could hardly be a title.
    const auto has_gap = [&](const SampledRow& other) { return other.width < sample_.width; };
    return is_lone && std::ranges::none_of(rows_.subspan(place + 1), has_gap) &&
           (contains(row[0], ' ') || sample_.ends_in_fractions());
  }

  [[nodiscard]] bool are_lone_titles(std::size_t count) const {
    return sample_.separator != RowReader::kBlanks &&
           std::ranges::all_of(rows_.first(count), [](const SampledRow& row) { return row.width == 1; });
  }

  /// R's write.table has no heading for the names of the rows.
  [[nodiscard]] bool is_above_row_names(std::size_t place) const {
    const SampledRow& row = rows_[place];
    if (row.fields.size() + 1 != sample_.width || row.width != row.fields.size() || place + 1 == rows_.size() ||
        source_.format.has_header == false || verdict(place + 1) == Verdict::Header)
      return false;
    if (std::ranges::all_of(row.fields, &Field::is_quoted) && rows_[place + 1].fields[0].is_quoted) return true;
    const auto is_known = [](std::string_view text) { return is_common_heading(text) || is_probability_heading(text); };
    const bool counts_rows = rows_[place + 1][0] == "1" && rows_.back()[0] == std::to_string(rows_.size() - place - 1);
    return row.width > 1 && std::ranges::none_of(row.fields, looks_numeric, &Field::text) &&
           (source_.format.has_header == true || std::ranges::all_of(row.fields, is_known, &Field::text) ||
            (counts_rows && (names_probability(row) || sample_.separator != RowReader::kBlanks)));
  }

  void take_header(const SampledRow& row, std::size_t start) {
    for (std::size_t column = 0; column < std::max(row.width, sample_.fits(row) ? sample_.width : 0); ++column)
      layout_.headings.emplace_back(row[column]);
    layout_.width = layout_.headings.size();
    layout_.header_offset = row.offset;
    layout_.start = start;
  }

  bool find_header(std::size_t place) {
    const SampledRow& row = rows_[place];
    const std::size_t next = place + 1 < rows_.size() ? rows_[place + 1].offset : end_of_line(row.offset);
    if (is_above_row_names(place)) {
      layout_.headings.emplace_back();
      take_header(row, next);
      return true;
    }
    const std::optional<bool> given = source_.format.has_header;
    const Verdict guess = given == false ? Verdict::Data : verdict(place);
    if (place == 0 && !is_header(guess) && given != false && find_marked_header(guess)) return true;
    if (!given && guess == Verdict::DoubtfulHeader)
      doubt(row.offset, "this row is taken as a header; write --header yes if it is one, or else --header no");
    if (!given && guess == Verdict::DoubtfulData)
      doubt(row.offset, "this row is taken as data; write --header yes if it is a header, or else --header no");
    if (!given.value_or(is_header(guess))) return false;
    take_header(row, next);
    if (place + 2 < rows_.size() && may_be_units(place + 1))
      doubt(next, "this row is taken as data, though it has no name and no number; remove it if it gives the units");
    return true;
  }

  [[nodiscard]] bool may_be_units(std::size_t place) const {
    const SampledRow& row = rows_[place];
    return is_missing(row[0]) && std::ranges::none_of(row.fields, looks_numeric, &Field::text) &&
           std::ranges::any_of(rows_[place + 1].fields, looks_numeric, &Field::text);
  }

  [[nodiscard]] std::size_t end_of_line(std::size_t offset) const {
    return std::min(source_.text.find('\n', offset), source_.text.size());
  }

  /// Nothing unless the line has as many fields as the rows. They last until the next call.
  std::optional<SampledRow> split_marked_line(std::size_t line, bool keeps_mark) {
    const std::string_view text = source_.text.substr(0, end_of_line(line));
    line_reader_.emplace(source_.name, text, sample_.separator,
                         keeps_mark ? line : std::min(text.find_first_not_of("#% ", line), text.size()));
    try {
      if (line_reader_->next() && line_reader_->width() == sample_.width)
        return SampledRow{line, sample_.width, line_reader_->fields()};
    } catch (const Error&) {  // A comment may have any quotes.
      return std::nullopt;
    }
    return std::nullopt;
  }

  /// A comment counts as the header only if that is asked for, or if it names the probabilities.
  bool find_marked_header(Verdict first_row) {
    const std::optional<SampledRow> row =
        preamble_.marked_lines.empty() ? std::nullopt : split_marked_line(preamble_.marked_lines.back(), false);
    if (!row) return false;
    bool is_needed =
        source_.format.has_header == true && first_row == Verdict::Data && is_header(judge_first_row(*row, rows_, {}));
    for (std::size_t column = 0; column < row->width; ++column) {
      const auto is_probability = [&](const SampledRow& other) {
        const std::optional<Numeral> numeral = read_numeral(other[column], contains(other[column], ',') ? ',' : '.');
        return numeral && (numeral->value <= 1 || is_percentage_heading((*row)[column]));
      };
      const std::string heading = lowered((*row)[column]);
      is_needed |= !looks_numeric(heading) && !heading.empty() && heading == lowered(source_.format.probability_column);
      is_needed |= (is_probability_heading(heading) && std::ranges::all_of(rows_, is_probability)) ||
                   heading == "combined_score";
    }
    if (is_needed) take_header(*row, preamble_.body);
    return is_needed;
  }

  /// `#rain,post1,0.9` is a row at the top as it is further down.
  void read_marked_lines() {
    std::vector<std::size_t> numeric;
    for (std::size_t column = 0; column < sample_.width; ++column) {
      if (is_numeric_column(rows_, column)) numeric.push_back(column);
    }
    const bool has_more = std::ranges::any_of(rows_, [](const SampledRow& row) { return row[0].starts_with('#'); });
    for (auto line = preamble_.marked_lines.rbegin(); line != preamble_.marked_lines.rend(); ++line) {
      source_.budget.spend(16 * sample_.width);
      if (starts_comment(source_.text.substr(*line))) continue;
      if (source_.text.substr(*line).starts_with("% ")) break;
      const std::optional<SampledRow> bare = split_marked_line(*line, false);
      if (!bare || (layout_.start == preamble_.body && is_header(judge_first_row(*bare, rows_, {})))) break;
      const std::optional<SampledRow> row = split_marked_line(*line, true);
      const auto is_number = [&](std::size_t column) {
        return looks_numeric((*row)[column]) || is_missing((*row)[column]);
      };
      if (!row || !std::ranges::all_of(numeric, is_number) ||
          (numeric.empty() && !has_more && !source_.use.atoms.contains((*row)[0]))) {
        doubt(*line, "this line is taken as a comment; put its first field in quotes if it is a row");
        break;
      }
      layout_.start = *line;
    }
    if (layout_.start != preamble_.body && !has_more)
      doubt(layout_.start, "this line is taken as a row; put a space after its first character if it is a comment");
  }

  const TableSource& source_;
  const Preamble& preamble_;
  const Sample& sample_;
  std::span<const SampledRow> rows_;
  std::optional<RowReader> line_reader_;
  TableLayout layout_;
};

/// The separators under which the rows are regular, the likeliest first. There is at least one.
std::vector<const Sample*> rank_separators(const std::deque<Sample>& samples, const Sample& blanks) {
  std::vector<const Sample*> ranked;
  bool commas_are_marks = blanks.is_regular() && blanks.has_commas_in_numbers_only();
  for (const Sample& sample : samples) {
    if (!sample.is_regular() || (sample.separator == ',' && commas_are_marks)) continue;
    ranked.push_back(&sample);
    commas_are_marks |= sample.has_commas_in_numbers_only();
  }
  std::ranges::stable_sort(ranked, std::greater<>(), [](const Sample* sample) {
    return std::tuple(sample->separator == '\t', !sample->fault, sample->fitting, sample->ends_in_fractions());
  });
  if (ranked.empty() || (blanks.is_regular() && blanks.fitting == blanks.rows.size())) ranked.push_back(&blanks);
  return ranked;
}

}  // namespace

TableLayout recognise_layout(const TableSource& source) {
  const Preamble preamble(source.text);
  const auto read = [&](const Sample& sample) { return TopReader(source, preamble, sample).run(); };
  if (!source.format.separator.empty())
    return read(Sample(source, separator_named(source.format.separator), preamble.body));
  if (preamble.separator) return read(Sample(source, *preamble.separator, preamble.body));
  std::deque<Sample> samples;
  for (const char separator : {'\t', ';', ',', '|'}) samples.emplace_back(source, separator, preamble.body);
  const Sample blanks(source, RowReader::kBlanks, preamble.body);
  const std::vector<const Sample*> ranked = rank_separators(samples, blanks);
  const std::set<std::size_t>& arities = source.use.arities;
  // A list of names such as `New York` has no separator.
  const bool is_list = ranked[0] == &blanks && arities == std::set<std::size_t>{1} && !blanks.rows.empty() &&
                       !blanks.ends_in_fractions() && !is_numeric_column(blanks.rows, blanks.width - 1) &&
                       (blanks.width > 1 || blanks.fitting < blanks.rows.size());
  if (is_list) return read(Sample(source, RowReader::kNoSeparator, preamble.body));
  TableLayout layout = read(*ranked[0]);
  for (const Sample* rival : std::span(ranked).subspan(1)) {
    if (rival->fitting < ranked[0]->fitting) continue;
    const bool is_used = arities.contains(layout.arity());
    const bool is_tie =
        rival != &blanks && layout.separator != '\t' && rival->ends_in_fractions() == ranked[0]->ends_in_fractions();
    if (!is_tie && (is_used || arities.empty() || rival == &blanks)) continue;
    TableLayout other = read(*rival);
    if (!is_used && arities.contains(other.arity())) return other;
    if (is_tie && is_used == arities.contains(other.arity())) {
      layout.doubts.push_back(
          {layout.start, fmt::format("the columns are taken as parted by {}, but {} would do too; --separator decides",
                                     name_of_separator(layout.separator), name_of_separator(rival->separator))});
    }
  }
  return layout;
}

std::string TableLayout::describe(std::string_view text) const {
  constexpr std::size_t kMostShown = 8;
  const std::size_t top = headings.empty() ? start : std::min(header_offset, start);
  const auto lines_above = std::ranges::count(text.substr(0, top), '\n');
  std::string words = "parted by " + name_of_separator(separator);
  if (lines_above > 0) words += fmt::format("; from line {}", lines_above + 1);
  words += headings.empty()
               ? "; no header"
               : fmt::format("; header {}{}", fmt::join(std::span(headings).first(std::min(width, kMostShown)), ", "),
                             width > kMostShown ? ", ..." : "");
  if (skips_index) words += "; column 1 numbers the rows";
  if (!probability_column) return words + "; certain";
  words += fmt::format("; probability in column {}", *probability_column + 1);
  if (probability_shift > 0) words += probability_shift == 2 ? ", in per cent" : ", in thousandths";
  return words;
}

}  // namespace haply
