#include "uai.hpp"

#include <fmt/core.h>

#include <numeric>

#include "base/lists.hpp"
#include "network_builder.hpp"
#include "scanner.hpp"

// The format of the UAI inference competitions: BAYES or MARKOV, the sizes of the variables, the scopes of the factors,
// and their tables. Either kind means the product of its tables. Under BAYES the last variable of a scope is the child.

namespace haply {
namespace {

class UaiReader {
 public:
  explicit UaiReader(Translation& translation) : t_(translation), text_(translation, "#"), network_(translation) {}

  void run() {
    const bool is_bayes = text_.accept("BAYES");
    if (!is_bayes && !text_.accept("MARKOV")) text_.unexpected("BAYES or MARKOV");
    read_variables();
    for (std::size_t left = text_.take_count("the number of tables"); left > 0; --left) read_scope();
    for (Factor& factor : factors_) read_table(factor);
    if (!text_.is_done()) text_.unexpected("the end of the text, after the last table,");
    if (is_bayes && has_conditional_tables()) {
      for (const Factor& factor : factors_) {
        network_.define(factor.scope.back(), std::span(factor.scope).first(factor.scope.size() - 1), factor.numbers,
                        NetworkBuilder::Rows::Probabilities, factor.offset);
      }
    } else {
      network_.make_markov();
      for (const Factor& factor : factors_) network_.add_factor(factor.scope, factor.numbers, factor.offset);
    }
    network_.finish();
  }

 private:
  struct Factor {
    std::vector<Id> scope;
    std::size_t size = 0;
    std::size_t offset = 0;
    std::vector<double> numbers;
  };

  void read_variables() {
    // A few bytes can declare any number of states.
    constexpr std::size_t kMostStates = 1 << 20;
    variable_count_ = text_.take_count("the number of variables");
    for (std::size_t variable = 0; variable < variable_count_; ++variable) {
      const std::size_t offset = text_.offset();
      const std::size_t size = text_.take_count("the number of states of a variable");
      if (size > kMostStates)
        t_.fail_at(offset, fmt::format("a variable may have at most {} states", kMostStates), ErrorKind::Unsupported);
      std::vector<std::string> states(size);
      for (std::size_t state = 0; state < size; ++state) states[state] = std::to_string(state);
      network_.declare(fmt::format("v{}", variable), states, offset);
    }
  }

  void read_scope() {
    const std::size_t offset = text_.offset();
    Factor& factor = factors_.emplace_back();
    for (std::size_t left = text_.take_count("the size of a scope"); left > 0; --left) {
      const std::size_t variable = text_.take_count("the number of a variable");
      if (variable >= variable_count_)
        t_.fail_at(offset,
                   fmt::format("there is no variable {}; the {} are numbered from 0", variable, variable_count_));
      factor.scope.push_back(static_cast<Id>(variable));
    }
    factor.size = network_.table_size(factor.scope, kNone, offset);
  }

  void read_table(Factor& factor) {
    factor.offset = text_.offset();
    if (const std::size_t size = text_.take_count("the size of a table"); size != factor.size)
      t_.fail_at(factor.offset, fmt::format("this table claims {} entries, but its scope has {}", size, factor.size));
    while (factor.numbers.size() < factor.size) factor.numbers.push_back(text_.take_number());
  }

  /// Files that were conditioned on evidence still say BAYES.
  [[nodiscard]] bool has_conditional_tables() const {
    const auto refuse = [&](std::size_t offset, std::string_view cause) {
      t_.warn_at(offset, fmt::format("{}, so the file is read as a Markov network: the product of its tables", cause));
      return false;
    };
    std::vector<bool> has_table(variable_count_);
    for (const Factor& factor : factors_) {
      if (factor.scope.empty() || has_table[factor.scope.back()])
        return refuse(factor.offset, "this table has no variable of its own");
      has_table[factor.scope.back()] = true;
      const std::size_t width = network_.size(factor.scope.back());
      for (std::size_t first = 0; first < factor.size; first += width) {
        const std::span<const double> row = std::span(factor.numbers).subspan(first, width);
        if (!is_rounded_distribution(std::accumulate(row.begin(), row.end(), 0.0), width))
          return refuse(factor.offset, "a row of this table does not sum to 1");
      }
    }
    return factors_.size() == variable_count_ || refuse(0, "some variable has no table");
  }

  Translation& t_;
  Scanner text_;
  NetworkBuilder network_;
  std::size_t variable_count_ = 0;
  std::vector<Factor> factors_;
};

}  // namespace

void translate_uai(Translation& translation) { UaiReader(translation).run(); }

bool is_uai_evidence(std::string_view text) {
  text = without_blanks(text);
  return !text.empty() &&
         (text[0] == '#' || (text[0] >= '0' && text[0] <= '9' && text.find("::") == std::string_view::npos));
}

// It is `N` and N pairs. The older form puts the number of such samples first, so it has an even count of numbers.
void translate_uai_evidence(Translation& t, const DeclaredNetwork& network) {
  Scanner text(t, "#");
  std::vector<std::pair<std::size_t, std::size_t>> numbers;
  while (!text.is_done()) {
    const std::size_t offset = text.offset();
    numbers.emplace_back(text.take_count("a whole number"), offset);
  }
  std::span rest(numbers);
  if (!rest.empty() && rest.size() % 2 == 0 && rest[0].first == 1) rest = rest.subspan(1);
  if (rest.empty()) return;
  if (rest.size() % 2 == 0 || rest[0].first != rest.size() / 2) {
    t.fail_at(rest[0].second,
              fmt::format("this announces {} observations, but {} numbers follow; haply takes one sample of evidence",
                          rest[0].first, rest.size() - 1));
  }
  for (rest = rest.subspan(1); !rest.empty(); rest = rest.subspan(2)) {
    const auto [number, offset] = rest[0];
    if (number >= network.variables.size())
      t.fail_at(offset,
                fmt::format("there is no variable {}; the {} are numbered from 0", number, network.variables.size()));
    const DeclaredNetwork::Variable& variable = network.variables[number];
    if (rest[1].first >= variable.states.size()) {
      t.fail_at(rest[1].second, fmt::format("{} has no state {}; its {} are numbered from 0",
                                            t.store.text(variable.functor), rest[1].first, variable.states.size()));
    }
    t.enter({.offset = offset});
    t.add(t.make("evidence", {t.store.compound(variable.functor.name(), {variable.states[rest[1].first]})}));
  }
}

}  // namespace haply
