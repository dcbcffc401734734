#include "network_text.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "base/lists.hpp"

namespace haply {

void NetworkText::advance() {
  constexpr std::string_view kPunctuation = "{}()[];,|=";
  const auto past = [&](std::string_view closing, std::size_t from) {
    return std::min(text_.find(closing, from), text_.size() - std::min(text_.size(), closing.size())) + closing.size();
  };
  for (offset_ = end_;;) {
    offset_ = std::min(text_.find_first_not_of(" \t\n", offset_), text_.size());
    const std::string_view rest = text_.substr(offset_);
    if (!rest.starts_with(line_comment_) && !rest.starts_with("/*")) break;
    offset_ = past(rest.starts_with("/*") ? "*/" : "\n", offset_ + 1);
  }
  t_.store.budget().spend(2);
  is_quoted_ = text_.substr(offset_).starts_with('"');
  if (is_done() || contains(kPunctuation, text_[offset_])) {
    end_ = std::min(offset_ + 1, text_.size());
  } else if (is_quoted_) {
    for (end_ = offset_ + 1; end_ < text_.size() && text_[end_] != '"';) end_ += text_[end_] == '\\' ? 2 : 1;
    if (end_++ >= text_.size()) fail("this string is never closed");
  } else {
    end_ = std::min(text_.find_first_of(" \t\n\"{}()[];,|=", offset_), text_.size());
  }
  word_ = is_quoted_ ? text_.substr(offset_ + 1, end_ - offset_ - 2) : text_.substr(offset_, end_ - offset_);
}

std::string_view NetworkText::take() {
  if (is_done()) fail("the text ends in the middle of a declaration");
  const std::string_view word = word_;
  advance();
  return word;
}

bool NetworkText::accept(std::string_view word) { return sees(word) && (advance(), true); }

void NetworkText::expect(std::string_view word) {
  if (!accept(word)) fail(fmt::format("expected '{}' but found '{:.40}'", word, word_));
}

void NetworkText::skip_past(std::string_view word) {
  while (!accept(word)) take();
}

std::vector<double> NetworkText::take_numbers() {
  std::vector<double> numbers;
  while (!accept(";")) {
    if (accept(",") || accept("(") || accept(")")) continue;
    const auto [end, error] = std::from_chars(word_.data(), word_.data() + word_.size(), numbers.emplace_back());
    if (error != std::errc() || end != word_.data() + word_.size() || !(numbers.back() >= 0 && numbers.back() <= 1.001))
      fail(fmt::format("expected a probability but found '{:.40}'", word_));
    take();
  }
  return numbers;
}

Term NetworkText::take_value() {
  const std::string_view word = take();
  std::int32_t number = 0;
  std::from_chars(word.data(), word.data() + word.size(), number);
  return std::to_string(number) == word ? Term::integer(number) : t_.store.atom(word);
}

NetworkText::Variable& NetworkText::declare() {
  if (variables_.contains(word_)) fail(fmt::format("the variable {} is declared twice", word_));
  const std::size_t offset = offset_;
  const std::string_view name = take();
  return *order_.emplace_back(&(variables_[name] = {name, {}, offset}));
}

NetworkText::Variable& NetworkText::take_variable() {
  const auto found = variables_.find(word_);
  if (found == variables_.end() || found->second.values.empty())
    fail(fmt::format("the variable {:.40} is not declared with its values", word_));
  take();
  return found->second;
}

void NetworkText::end_table() {
  if (child_ == nullptr) return;
  double row_count = 1;
  for (const Variable* parent : parents_) row_count *= static_cast<double>(parent->values.size());
  sort_unique(bodies_);
  if (static_cast<double>(child_->row_count) != row_count || bodies_.size() != child_->row_count) {
    t_.fail_at(table_offset_, fmt::format("the table of {} needs one row for each of the {} values of its parents",
                                          child_->name, row_count));
  }
}

void NetworkText::begin_table(Variable& child, std::vector<Variable*> parents) {
  end_table();
  child_ = &child;
  parents_ = std::move(parents);
  table_offset_ = offset_;
  bodies_.clear();
}

void NetworkText::add_row(std::span<const Term> parent_values, std::span<const double> probabilities,
                          std::size_t offset) {
  const double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
  if (probabilities.size() != child_->values.size() || parent_values.size() != parents_.size() ||
      std::abs(sum - 1) > 0.01) {
    t_.fail_at(offset, fmt::format("a row of {} needs a value of each parent, and {} probabilities that sum to 1",
                                   child_->name, child_->values.size()));
  }
  t_.enter({.offset = offset});
  std::vector<Term> heads;
  std::vector<Term> body;
  for (std::size_t i = 0; i < probabilities.size(); ++i) {
    heads.push_back(t_.make("::", {t_.store.real(std::abs(sum - 1) < 1e-13 ? probabilities[i] : probabilities[i] / sum),
                                   t_.make(child_->name, {child_->values[i]})}));
  }
  for (std::size_t i = 0; i < parents_.size(); ++i) {
    if (!contains(parents_[i]->values, parent_values[i]))
      t_.fail_at(offset, fmt::format("{} is no value of {}", t_.show(parent_values[i]), parents_[i]->name));
    body.push_back(t_.make(parents_[i]->name, {parent_values[i]}));
  }
  t_.add_rule(join_operands(t_.store, sym::of(";"), heads),
              bodies_.emplace_back(body.empty() ? sym::kTrue : join_operands(t_.store, sym::kComma, body)));
  ++child_->row_count;
}

void NetworkText::add_rows(const std::vector<double>& numbers, bool is_child_fastest, std::size_t offset) {
  const std::size_t size = child_->values.size();
  if (numbers.size() % size != 0)
    t_.fail_at(offset, fmt::format("the table of {} needs {} probabilities in each row", child_->name, size));
  std::vector<Term> values(parents_.size());
  std::vector<double> probabilities(size);
  for (std::size_t row = 0; row < numbers.size() / size; ++row) {
    for (std::size_t i = parents_.size(), rest = row; i-- > 0; rest /= parents_[i]->values.size())
      values[i] = parents_[i]->values[rest % parents_[i]->values.size()];
    for (std::size_t i = 0; i < size; ++i)
      probabilities[i] = numbers[is_child_fastest ? row * size + i : i * (numbers.size() / size) + row];
    add_row(values, probabilities, offset);
  }
}

void NetworkText::finish() {
  end_table();
  for (const Variable* variable : order_) {
    if (variable->row_count == 0)
      t_.fail_at(variable->offset, fmt::format("the variable {} has no table", variable->name));
    t_.enter({.offset = variable->offset});
    t_.add(t_.make("query", {t_.make(variable->name, {t_.fresh()})}));
  }
}

}  // namespace haply
