#include "network_builder.hpp"

#include <fmt/format.h>

#include <cfloat>
#include <charconv>
#include <cmath>
#include <numeric>
#include <set>

#include "base/graph.hpp"

namespace haply {
namespace {

/// As in `-2.5` or `1.0e-3`, with no zero that a number would lose at its start.
std::optional<double> decimal_state(std::string_view text) {
  const std::size_t first = text.starts_with('-') ? 1 : 0;
  const std::size_t point = text.find_first_not_of("0123456789", first);
  if (point == first || point >= text.size() - 1 || text[point] != '.' || (text[first] == '0' && point > first + 1))
    return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

/// The distribution of the earlier of two independent states. It does not subtract, so rare states stay exact.
void take_earlier(std::vector<double>& row, std::span<const double> other) {
  double row_later = 0;
  double other_later = 0;
  for (std::size_t state = row.size(); state-- > 0;) {
    const double own = row[state];
    other_later += other[state];
    row[state] = own * other_later + row_later * other[state];
    row_later += own;
  }
}

}  // namespace

bool is_rounded_distribution(double sum, std::size_t count) {
  constexpr double kRoundingOfOne = 0.005001;
  return std::abs(sum - 1) <= kRoundingOfOne * static_cast<double>(std::clamp<std::size_t>(count, 2, 6));
}

bool Names::add(std::string_view name) {
  longest_ = std::max(longest_, name.size());
  return numbers_.emplace(name, numbers_.size()).second;
}

Id Names::find(std::string_view name) const {
  const auto found = numbers_.find(name);
  return found == numbers_.end() ? kNone : found->second;
}

// A variable may be called `evidence` or `call`, which mean something else in a program.
Symbol NetworkBuilder::symbol_for(std::string_view name) {
  const Symbol plain = t_.store.symbol(name);
  if (!t_.host.is_reserved || !t_.host.is_reserved(Term::functor(plain, 1))) return plain;
  if (!t_.host.wants_text) return t_.store.twin(plain);
  return t_.store.symbol(fmt::format("{} variable", name));
}

// Decimals stay atoms if two of them, as 1.1 and 1.10, would be one number.
std::vector<Term> NetworkBuilder::terms_of(const std::vector<std::string>& states) {
  std::set<double> values;
  bool has_clash = false;
  for (const std::string& state : states) {
    if (const std::optional<double> value = decimal_state(state)) has_clash |= !values.insert(*value).second;
  }
  std::vector<Term> terms;
  for (const std::string& state : states) {
    std::int64_t whole = 0;
    std::from_chars(state.data(), state.data() + state.size(), whole);
    if (std::to_string(whole) == state && Term::fits(whole)) {
      terms.push_back(Term::integer(whole));
    } else if (const std::optional<double> value = decimal_state(state); value && !has_clash) {
      terms.push_back(t_.store.real(*value));
    } else {
      terms.push_back(t_.store.atom(state));
    }
  }
  return terms;
}

Id NetworkBuilder::declare(std::string_view name, const std::vector<std::string>& states, std::size_t offset) {
  if (name.empty()) t_.fail_at(offset, "this variable has no name");
  if (name.starts_with('$')) t_.fail_at(offset, "the name of a variable cannot start with $");
  if (!names_.add(name)) t_.fail_at(offset, fmt::format("the variable {} is declared twice", name));
  if (states.empty()) t_.fail_at(offset, fmt::format("the variable {} has no states", name));
  t_.store.budget().spend(32 * states.size());
  declared_.push_back(size_of(nodes_));
  Node& node = nodes_.emplace_back(Node{std::string(name), offset});
  for (const std::string& state : states) {
    if (!node.state_names.add(state))
      t_.fail_at(offset, fmt::format("the variable {} has the state '{}' twice", name, state));
  }
  const Symbol symbol = symbol_for(name);
  network_.variables.push_back({Term::functor(symbol, 1), terms_of(states)});
  for (const Term state : network_.variables.back().states) node.atoms.push_back(t_.store.compound(symbol, {state}));
  return declared_.back();
}

Id NetworkBuilder::variable(std::string_view name, std::size_t offset) const {
  const Id number = names_.find(name);
  if (number == kNone) t_.fail_at(offset, fmt::format("the variable {:.40} is not declared", name));
  return declared_[number];
}

std::size_t NetworkBuilder::table_size(std::span<const Id> scope, Id child, std::size_t offset) const {
  std::size_t count = child == kNone ? 1 : size(child);
  std::set<Id> seen;
  for (const Id variable : scope) {
    if (variable == child) t_.fail_at(offset, fmt::format("{} is its own parent, which is a cycle", name(child)));
    if (!seen.insert(variable).second)
      t_.fail_at(offset, fmt::format("this table names the variable {} twice", name(variable)));
    count *= size(variable);
    if (count > kLargestTable)
      t_.fail_at(offset, fmt::format("this table has more than {} entries", kLargestTable), ErrorKind::Unsupported);
  }
  t_.store.budget().reserve(16.0 * static_cast<double>(count));
  return count;
}

std::vector<Term> NetworkBuilder::atoms_at(std::span<const Id> scope, std::size_t row) const {
  std::vector<Term> atoms(scope.size());
  for (std::size_t i = scope.size(); i-- > 0; row /= size(scope[i]))
    atoms[i] = nodes_[scope[i]].atoms[row % size(scope[i])];
  return atoms;
}

Term NetworkBuilder::body_at(std::span<const Id> scope, std::size_t row) {
  return scope.empty() ? sym::kTrue : join_operands(t_.store, sym::kComma, atoms_at(scope, row));
}

std::string NetworkBuilder::describe_row(std::span<const Id> parents, std::size_t row) {
  std::vector<std::string> texts;
  for (const Term atom : atoms_at(parents, row)) texts.push_back(t_.show(atom));
  return fmt::to_string(fmt::join(texts, ", "));
}

void NetworkBuilder::require_size(std::size_t given, std::size_t wanted, std::string_view name,
                                  std::size_t offset) const {
  if (given != wanted)
    t_.fail_at(offset, fmt::format("the table of {} has {} numbers, but needs {}", name, given, wanted));
}

void NetworkBuilder::define(Id child, std::span<const Id> parents, std::span<const double> numbers, Rows rows,
                            std::size_t offset, std::span<const std::size_t> row_offsets) {
  Node& node = nodes_[child];
  if (std::exchange(node.is_defined, true)) t_.fail_at(offset, fmt::format("{} has a table already", node.name));
  require_size(numbers.size(), table_size(parents, child, offset), node.name, offset);
  node.parents.assign(parents.begin(), parents.end());
  const std::size_t width = node.atoms.size();
  std::vector<Term> heads(width);
  for (std::size_t row = 0; row < numbers.size() / width; ++row) {
    t_.store.budget().spend(16 * (width + parents.size()));
    t_.enter({.offset = row_offsets.empty() ? offset : row_offsets[row]});
    const std::span<const double> weights = numbers.subspan(row * width, width);
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    if (rows == Rows::Weights ? sum == 0 || std::isinf(sum) : !is_rounded_distribution(sum, width)) {
      t_.fail(fmt::format("the probabilities of {}{}{} sum to {:.6g}, not to 1", node.name,
                          parents.empty() ? "" : " given ", describe_row(parents, row), sum),
              ErrorKind::InvalidProbability);
    }
    const bool is_exact = std::abs(sum - 1) <= static_cast<double>(width) * DBL_EPSILON / 2;
    for (std::size_t state = 0; state < width; ++state) {
      const double label = is_exact ? std::min(weights[state], 1.0) : weights[state] / sum;
      heads[state] = t_.store.compound(sym::of("::"), {t_.store.real(label), node.atoms[state]});
    }
    t_.add_rule(join_operands(t_.store, sym::of(";"), heads), body_at(parents, row));
  }
}

Id NetworkBuilder::add_hidden_copy(Id variable) {
  network_.has_hidden_variables = true;
  Node copy{fmt::format("{} so far {}", name(variable), nodes_.size()), nodes_[variable].offset};
  for (const Term atom : nodes_[variable].atoms) copy.atoms.push_back(t_.make(copy.name, {atom[0]}));
  nodes_.push_back(std::move(copy));
  return size_of(nodes_) - 1;
}

// A chain of small tables, each of which adds some parents to the outcome so far (Heckerman and Breese 1994).
void NetworkBuilder::define_noisy_max(Id child, std::span<const Id> parents, std::span<const double> numbers,
                                      std::size_t offset) {
  constexpr std::size_t kMostRows = 64;
  const std::size_t width = size(child);
  std::vector<std::size_t> first_rows{0};
  for (const Id parent : parents) first_rows.push_back(first_rows.back() + size(parent));
  require_size(numbers.size(), (first_rows.back() + 1) * width, name(child), offset);
  if (std::set(parents.begin(), parents.end()).size() < parents.size())
    t_.fail_at(offset, fmt::format("{} names a parent twice", name(child)));
  Id so_far = kNone;
  std::size_t next = 0;
  while (so_far != child) {
    std::vector<Id> scope(so_far == kNone ? 0 : 1, so_far);
    const std::size_t first = next;
    for (std::size_t rows = 1; next < parents.size() && (next == first || rows * size(parents[next]) <= kMostRows);
         ++next) {
      rows *= size(parents[next]);
      scope.push_back(parents[next]);
    }
    const Id link = next == parents.size() ? child : add_hidden_copy(child);
    std::vector<double> table;
    const std::size_t row_count = table_size(scope, link, offset) / width;
    for (std::size_t row = 0; row < row_count; ++row) {
      std::vector<double> outcome(width);
      outcome.back() = 1;
      std::size_t rest = row;
      for (std::size_t i = next; i-- > first; rest /= size(parents[i]))
        take_earlier(outcome, numbers.subspan((first_rows[i] + rest % size(parents[i])) * width, width));
      std::vector<double> earlier(width);
      earlier[rest] = 1;
      take_earlier(outcome, so_far == kNone ? numbers.last(width) : std::span<const double>(earlier));
      table.insert(table.end(), outcome.begin(), outcome.end());
    }
    define(link, scope, table, Rows::Probabilities, offset);
    so_far = link;
  }
}

void NetworkBuilder::add_factor(std::span<const Id> scope, std::span<const double> numbers, std::size_t offset) {
  make_markov();
  require_size(numbers.size(), table_size(scope, kNone, offset), "this factor", offset);
  const auto [least, most] = std::ranges::minmax(numbers);
  if (most == 0)
    t_.fail_at(offset, "this factor is 0 everywhere, so no state is possible", ErrorKind::InvalidProbability);
  network_.scale *= most;
  if (least == most) return;
  std::vector<double> labels(numbers.begin(), numbers.end());
  for (double& label : labels) label /= most;
  if (scope.size() == 1 && !nodes_[scope[0]].is_defined) {
    network_.scale *= std::accumulate(labels.begin(), labels.end(), 0.0);
    define(scope[0], {}, labels, Rows::Weights, offset);
    return;
  }
  t_.enter({.offset = offset});
  const Term factor = network_.factors.emplace_back(t_.store.atom(fmt::format("factor{}", network_.factors.size())));
  for (std::size_t row = 0; row < labels.size(); ++row) {
    t_.store.budget().spend(16 * scope.size());
    if (labels[row] > 0) t_.add_rule(t_.make("::", {t_.store.real(labels[row]), factor}), body_at(scope, row));
  }
  t_.add(t_.make("evidence", {factor}));
}

void NetworkBuilder::require_no_cycle() const {
  constexpr std::size_t kMostShown = 8;
  Graph parents;
  for (const Node& node : nodes_) parents.add(node.parents);
  const Lists<Id> components = strong_components(parents);
  for (Id id = 0; id < components.size(); ++id) {
    if (components[id].size() == 1) continue;
    std::vector<Id> members(components[id].begin(), components[id].end());
    std::ranges::sort(members);
    std::vector<std::string_view> names;
    names.reserve(members.size());
    for (const Id member : members)
      names.emplace_back(names.size() < kMostShown ? std::string_view(name(member)) : "...");
    names.resize(std::min(names.size(), kMostShown + 1));
    t_.fail_at(nodes_[members[0]].offset,
               fmt::format("a Bayesian network has no cycles, but these variables are each other's ancestors: {}",
                           fmt::join(names, ", ")));
  }
}

void NetworkBuilder::finish() {
  if (declared_.empty()) t_.warn_at(0, "this network has no variables");
  for (const Id id : declared_) {
    const Node& node = nodes_[id];
    if (!node.is_defined && !network_.is_markov)
      t_.fail_at(node.offset, fmt::format("the variable {} has no table", node.name));
    if (!node.is_defined) {
      network_.scale *= size(id);
      define(id, {}, std::vector<double>(size(id), 1), Rows::Weights, node.offset);
    }
    t_.enter({.offset = node.offset});
    t_.add(t_.make("query", {t_.store.compound(node.atoms[0].name(), {t_.fresh()})}));
  }
  require_no_cycle();
  t_.network = std::make_shared<DeclaredNetwork>(std::move(network_));
}

}  // namespace haply
