#include <fmt/core.h>

#include "base/lists.hpp"
#include "network_builder.hpp"
#include "scanner.hpp"

// The Bayesian Interchange Format, version 0.15 (Cozman), and the looser form that bnlearn, pgmpy and aGrUM write.
// There a state may be any text, such as `<7.5`, `very strong` or `(0,2]`. The declared number of states says how their
// list is split, and a row is matched against the states that its parents have.

namespace haply {
namespace {

enum class Parting { OuterCommas, AllCommas, CommasAndBlanks };

std::vector<std::string> split_states(std::string_view text, Parting parting) {
  std::vector<std::string> states;
  std::size_t start = 0;
  int depth = 0;
  const auto close = [&](std::size_t end) {
    const std::string_view state = without_blanks(text.substr(start, end - start));
    const bool is_quoted = state.starts_with('"') && string_end(state) == state.size();
    if (!state.empty()) states.emplace_back(is_quoted ? state.substr(1, state.size() - 2) : state);
    start = end + 1;
  };
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const bool is_blank = contains(kNetworkBlanks, c);
    if (c == '"' && (at == start || contains(kNetworkBlanks, text[at - 1]))) {
      at += std::min(string_end(text.substr(at)), text.size() - at) - 1;
    } else if (c == '(' || c == '[') {
      ++depth;
    } else if (c == ')' || c == ']') {
      depth = std::max(depth - 1, 0);
    } else if ((c == ',' && (depth == 0 || parting == Parting::AllCommas)) ||
               (is_blank && depth == 0 && parting == Parting::CommasAndBlanks)) {
      close(at);
    }
  }
  close(text.size());
  return states;
}

class BifReader {
 public:
  explicit BifReader(Translation& translation) : t_(translation), text_(translation, "//"), network_(translation) {}

  void run() {
    std::vector<std::size_t> tables;
    while (!text_.is_done()) {
      if (text_.accept("network")) {
        while (!text_.accept("{")) text_.skip();
        skip_block();
      } else if (text_.accept("variable")) {
        read_variable();
      } else if (text_.accept("probability")) {
        tables.push_back(text_.offset());
        while (!text_.accept("{")) text_.skip();
        skip_block();
      } else {
        text_.unexpected("'network', 'variable' or 'probability'");
      }
      text_.accept(";");
    }
    for (const std::size_t offset : tables) {
      text_.move_to(offset);
      read_table();
    }
    network_.finish();
  }

 private:
  struct Table {
    Id child;
    std::vector<Id> parents;
    std::size_t offset;
    std::vector<double> numbers;
    std::vector<std::size_t> row_offsets;  ///< 0 for a row that is not written out.
  };

  void skip_block() {
    for (std::size_t depth = 1; depth > 0; text_.skip()) {
      if (text_.sees("{")) ++depth;
      if (text_.sees("}")) --depth;
    }
  }

  /// Its text is free, and writers forget the semicolon after it.
  void skip_property() {
    const auto starts_entry = [&] {
      return std::ranges::any_of(std::array{"property", "type", "table", "default", "("},
                                 [&](const char* keyword) { return text_.sees(keyword); });
    };
    for (std::size_t depth = 0; depth > 0 || !(text_.accept(";") || text_.sees("}"));) {
      if (text_.sees("{")) ++depth;
      if (text_.sees("}")) --depth;
      const std::string_view after = text_.rest().substr(text_.token().size());
      const bool ends_line =
          after.substr(0, after.find_first_not_of(kNetworkBlanks)).find('\n') != std::string_view::npos;
      text_.skip();
      if (depth == 0 && ends_line && starts_entry()) return;
    }
  }

  /// All up to a mark, which may stand inside a string.
  std::string_view take_text_before(std::string_view mark) {
    const std::string_view rest = text_.rest();
    const std::size_t start = text_.offset();
    while (!text_.sees(mark)) text_.skip();
    const std::size_t size = text_.offset() - start;
    text_.skip();
    return without_blanks(rest.substr(0, size));
  }

  void read_variable() {
    const std::size_t offset = text_.offset();
    std::string_view name = take_text_before("{");
    if (name.starts_with('"') && string_end(name) == name.size()) name = name.substr(1, name.size() - 2);
    std::vector<std::string> states;
    while (!text_.accept("}")) {
      if (text_.sees("property")) {
        skip_property();
      } else {
        if (!states.empty()) text_.unexpected("'property' or '}'");
        states = read_states(name);
      }
    }
    network_.declare(name, states, offset);
  }

  std::vector<std::string> read_states(std::string_view name) {
    text_.expect("type");
    if (!text_.accept("discrete")) {
      text_.fail(fmt::format("{} is a {:.40} variable, and haply reads only discrete ones", name, text_.token()),
                 ErrorKind::Unsupported);
    }
    std::optional<std::size_t> count;
    if (text_.accept("[")) {
      count = text_.take_count("the number of states");
      text_.expect("]");
    }
    const std::size_t offset = text_.offset();
    text_.accept("=");
    text_.expect("{");
    const std::string_view list = take_text_before("}");
    text_.accept(";");
    for (const Parting parting : {Parting::OuterCommas, Parting::AllCommas, Parting::CommasAndBlanks}) {
      std::vector<std::string> states = split_states(list, parting);
      if (count ? states.size() == *count : states.size() > 1 || parting == Parting::CommasAndBlanks) return states;
    }
    t_.fail_at(offset, fmt::format("{} is declared with {} states, but lists {}", name, count.value_or(0),
                                   split_states(list, Parting::OuterCommas).size()));
  }

  /// The longest of the names that stands at the cursor as a whole, or kNone.
  Id take_one_of(const Names& names) {
    const std::string_view rest = text_.rest();
    if (rest.starts_with('"')) {
      const Id found = names.find(text_.token().substr(1, text_.token().size() - 2));
      if (found != kNone) text_.skip();
      return found;
    }
    for (std::size_t size = std::min(names.longest() + 1, rest.size()); size-- > 1;) {
      if (!contains(std::string_view(",)| \t\n"), rest[size])) continue;
      t_.store.budget().spend(1 + size / 16);
      if (const Id found = names.find(rest.substr(0, size)); found != kNone) {
        text_.move_to(text_.offset() + size);
        return found;
      }
    }
    return kNone;
  }

  Id take_variable() {
    const Id variable = take_one_of(network_.variables());
    if (variable == kNone) text_.fail(fmt::format("the variable {:.40} is not declared", text_.token()));
    return variable;
  }

  std::vector<double> take_numbers(std::size_t count, const Table& table) {
    const std::size_t offset = text_.offset();
    std::vector<double> numbers;
    while (!text_.accept(";") && !text_.sees("}")) {
      if (!text_.accept(",") && !text_.accept("(") && !text_.accept(")")) numbers.push_back(text_.take_number());
    }
    if (numbers.size() != count) {
      t_.fail_at(offset, fmt::format("{} needs {} probabilities here, but has {}", network_.name(table.child), count,
                                     numbers.size()));
    }
    return numbers;
  }

  void read_row(Table& table) {
    const std::size_t offset = text_.offset();
    text_.expect("(");
    std::size_t row = 0;
    for (const Id parent : table.parents) {
      const Id state = take_one_of(network_.states(parent));
      if (state == kNone) text_.unexpected(fmt::format("a state of {}", network_.name(parent)));
      row = row * network_.size(parent) + state;
      text_.accept(",");
    }
    text_.expect(")");
    if (std::exchange(table.row_offsets[row], offset) != 0) {
      t_.fail_at(offset, fmt::format("the table of {} has a row for {} already", network_.name(table.child),
                                     network_.describe_row(table.parents, row)));
    }
    const std::size_t width = network_.size(table.child);
    std::ranges::copy(take_numbers(width, table), &table.numbers[row * width]);
  }

  void read_table() {
    const std::size_t offset = text_.offset();
    text_.expect("(");
    Table table{take_variable(), {}, offset};
    if (!text_.accept("|")) text_.accept(",");
    for (; !text_.accept(")"); text_.accept(",")) table.parents.push_back(take_variable());
    const std::size_t width = network_.size(table.child);
    table.numbers.resize(network_.table_size(table.parents, table.child, offset));
    const std::size_t row_count = table.numbers.size() / width;
    table.row_offsets.resize(row_count);
    std::vector<double> whole;
    std::vector<double> fallback;
    std::size_t fallback_offset = offset;
    bool is_noisy_max = false;
    for (text_.expect("{"); !text_.accept("}");) {
      if (text_.sees("property")) {
        is_noisy_max |= text_.rest().starts_with("property function max");
        skip_property();
      } else if (whole.empty() && text_.accept("table")) {
        whole = take_numbers(table.numbers.size(), table);
      } else if (fallback.empty() && text_.accept("default")) {
        fallback_offset = text_.offset();
        fallback = take_numbers(width, table);
      } else {
        read_row(table);
      }
    }
    for (std::size_t row = 0; row < row_count; ++row) {
      if (table.row_offsets[row] != 0) continue;
      if (whole.empty() && fallback.empty()) refuse_missing_row(table, row, is_noisy_max);
      table.row_offsets[row] = whole.empty() ? fallback_offset : offset;
      // In a whole table the child, being named first, runs slowest.
      for (std::size_t state = 0; state < width; ++state)
        table.numbers[row * width + state] = whole.empty() ? fallback[state] : whole[state * row_count + row];
    }
    network_.define(table.child, table.parents, table.numbers, NetworkBuilder::Rows::Probabilities, offset,
                    table.row_offsets);
  }

  [[noreturn]] void refuse_missing_row(const Table& table, std::size_t row, bool is_noisy_max) {
    const std::string& name = network_.name(table.child);
    if (table.parents.empty()) t_.fail_at(table.offset, fmt::format("the table of {} is empty", name));
    t_.fail_at(table.offset,
               fmt::format("the table of {} has no row for {}; {}", name, network_.describe_row(table.parents, row),
                           is_noisy_max ? "it is marked as a noisy-max, which BIF does not define: write all rows out"
                                        : "add it, or a default row"));
  }

  Translation& t_;
  Scanner text_;
  NetworkBuilder network_;
};

}  // namespace

void translate_bif(Translation& translation) { BifReader(translation).run(); }

}  // namespace haply
