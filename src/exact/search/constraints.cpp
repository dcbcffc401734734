#include "constraints.hpp"

namespace haply {
namespace {

/// Up to so many rows, a table is read from end to end.
constexpr std::size_t kFewRows = 24;

Constraints::Domain only(Id value) { return Constraints::Domain{1} << value; }

}  // namespace

Constraints::Constraints(const FactorGraph& graph, std::span<const Id> numbers, Budget& budget)
    : variables_(graph.variables.size()),
      is_active_(graph.tables.size(), 1),
      is_queued_(graph.tables.size()),
      assigned_counts_(graph.tables.size()) {
  const bool drops_barren = budget.shortcuts.allows("barren-variables");
  std::vector<std::pair<Id, Id>> uses;
  for (Id id = 0; id < graph.tables.size(); ++id) {
    const FactorGraph::Table& table = graph.tables[id];
    add_table(graph, table, numbers);
    for (const Id original : table.scope) {
      Variable& variable = variables_[numbers[original]];
      variable.domain = variable.whole = ~Domain{0} >> (kMostValues - graph.variables[original].size);
      ++variable.degree;
      if (drops_barren && table.child == original) variable.definition = id;
      uses.emplace_back(numbers[original], id);
    }
    domains_.resize(std::max(domains_.size(), table.scope.size()));
    budget.spend(10 + table.rows.size() * table.scope.size());
  }
  supported_.resize(domains_.size());
  tables_of_ = Lists<Id>::group(size_of(variables_), uses);
}

void Constraints::add_table(const FactorGraph& graph, const FactorGraph::Table& table, std::span<const Id> numbers) {
  Table own{cells_.size(), size_of(weights_), size_of(table.rows), kNone, kMostValues};
  for (const Id variable : table.scope) scopes_.push(numbers[variable]);
  scopes_.close();
  for (const FactorGraph::Row& row : table.rows) {
    graph.decode(table, row.index, [&](Id, Id value) { cells_.push_back(static_cast<std::uint8_t>(value)); });
    weights_.push_back(row.weight);
  }
  if (table.rows.size() > kFewRows) {
    own.first_list = rows_with_.size();
    const std::size_t arity = table.scope.size();
    double forbidden = 0;
    for (std::size_t place = 0; place < arity; ++place) {
      std::vector<std::pair<Id, Id>> keyed;
      for (Id row = 0; row < own.row_count; ++row)
        keyed.emplace_back(cells_[own.first_cell + row * arity + place], row);
      const Lists<Id> rows = Lists<Id>::group(kMostValues, keyed);
      const Id size = graph.variables[table.scope[place]].size;
      for (Id value = 0; value < kMostValues; ++value) {
        rows_with_.add(rows[value]);
        if (value < size)
          forbidden = std::max(forbidden, graph.setting_count(table.scope) / size - size_of(rows[value]));
      }
    }
    const auto has_first_weight = [&](const FactorGraph::Row& row) { return row.weight == table.rows[0].weight; };
    if (arity == 2 && std::ranges::all_of(table.rows, has_first_weight)) {
      own.first_partner = size_of(partners_);
      partners_.resize(partners_.size() + 2 * std::size_t{kMostValues});
      for (std::size_t cell = own.first_cell; cell < cells_.size(); cell += 2) {
        partners_[own.first_partner + cells_[cell]] |= only(cells_[cell + 1]);
        partners_[own.first_partner + kMostValues + cells_[cell + 1]] |= only(cells_[cell]);
      }
    }
    own.slack = static_cast<Id>(std::min<double>(forbidden, kMostValues));
  }
  tables_.push_back(own);
}

bool Constraints::start(std::vector<Id>& factors) {
  queue_ = identity(table_count());
  std::ranges::fill(is_queued_, 1);
  lonely_ = identity(size_of(variables_));
  return propagate(factors);
}

bool Constraints::assign(Id variable, Id value, std::vector<Id>& factors) {
  narrow(variable, only(value), kNone);
  return propagate(factors);
}

void Constraints::go_back(Mark mark) {
  for (; narrowed_.size() > mark.narrowed; narrowed_.pop_back()) {
    const Narrowing& before = narrowed_.back();
    if (!is_open(before.variable) && has_several(before.domain)) {
      for (const Id table : tables_of_[before.variable]) --assigned_counts_[table];
    }
    variables_[before.variable].domain = before.domain;
    variables_[before.variable].is_constrained = before.was_constrained;
  }
  for (; switched_off_.size() > mark.switched_off; switched_off_.pop_back()) {
    is_active_[switched_off_.back()] = 1;
    for (const Id variable : scope(switched_off_.back())) ++variables_[variable].degree;
  }
}

void Constraints::narrow(Id variable, Domain domain, Id cause) {
  Variable& own = variables_[variable];
  narrowed_.push_back({own.domain, variable, own.is_constrained});
  if (is_open(variable) && !has_several(domain)) {
    for (const Id table : tables_of_[variable]) ++assigned_counts_[table];
  }
  own.domain = domain;
  if (cause == kNone || cause != own.definition) own.is_constrained = true;
  const Id left = is_open(variable) ? size_of_domain(domain) : 0;
  for (const Id table : tables_of_[variable]) {
    if (!is_active(table) || is_queued_[table] != 0 || table == cause || left > tables_[table].slack) continue;
    is_queued_[table] = 1;
    queue_.push_back(table);
  }
  steps_ += tables_of_[variable].size() / 4;
}

bool Constraints::propagate(std::vector<Id>& factors) {
  bool is_possible = true;
  for (std::size_t next = 0; next < queue_.size(); ++next) {
    is_queued_[queue_[next]] = 0;
    is_possible = is_possible && revise(queue_[next], factors);
  }
  queue_.clear();
  if (is_possible) drop_barren();
  lonely_.clear();
  return is_possible;
}

Constraints::Survey Constraints::survey_pairs(const Table& table) {
  Survey survey{.weight = weights_[table.first_row]};
  const Id place = has_several(domains_[0]) ? 1 : 0;
  for (Domain left = domains_[place]; left != 0; left &= left - 1) {
    const auto value = static_cast<Id>(std::countr_zero(left));
    const Domain partners = partners_[table.first_partner + place * kMostValues + value] & domains_[1 - place];
    if (partners != 0) supported_[place] |= only(value);
    supported_[1 - place] |= partners;
    survey.count += size_of_domain(partners);
    steps_ += 6;
  }
  return survey;
}

Constraints::Survey Constraints::survey(Id table) {
  const Table& own = tables_[table];
  if (own.first_partner != kNone) return survey_pairs(own);
  const std::size_t arity = scope(table).size();
  Survey survey;
  const auto look_at = [&](Id row) {
    const std::uint8_t* const values = cells_.data() + own.first_cell + row * arity;
    for (std::size_t place = 0; place < arity; ++place) {
      if ((domains_[place] >> values[place] & 1) == 0) return;
    }
    for (std::size_t place = 0; place < arity; ++place) supported_[place] |= only(values[place]);
    const Id weight = weights_[own.first_row + row];
    if (survey.count++ > 0 && weight != survey.weight) survey.has_one_weight = false;
    survey.weight = weight;
  };
  if (own.first_list == kNone) {
    for (Id row = 0; row < own.row_count; ++row) look_at(row);
    steps_ += 4 + own.row_count;
    return survey;
  }
  Id narrowest = 0;
  for (Id place = 1; place < arity; ++place) {
    if (size_of_domain(domains_[place]) < size_of_domain(domains_[narrowest])) narrowest = place;
  }
  for (Domain left = domains_[narrowest]; left != 0; left &= left - 1) {
    const std::span<const Id> rows = rows_with_[own.first_list + narrowest * kMostValues + std::countr_zero(left)];
    std::ranges::for_each(rows, look_at);
    steps_ += 4 + rows.size();
  }
  return survey;
}

bool Constraints::revise(Id table, std::vector<Id>& factors) {
  const std::span<const Id> variables = scope(table);
  for (std::size_t place = 0; place < variables.size(); ++place) {
    domains_[place] = domain(variables[place]);
    supported_[place] = 0;
  }
  const Survey rows = survey(table);
  if (rows.count == 0) return false;
  double combinations = 1;
  for (std::size_t place = 0; place < variables.size(); ++place) {
    if (supported_[place] != domains_[place]) narrow(variables[place], supported_[place], table);
    combinations *= size_of_domain(supported_[place]);
  }
  // Whether an untouched table has handed over a weight would not show in a key of the cache.
  const bool may_hand_over = rows.weight == Circuit::kOne || is_touched(table) || variables.empty();
  if (rows.has_one_weight && static_cast<double>(rows.count) == combinations && may_hand_over) {
    if (rows.weight != Circuit::kOne) factors.push_back(rows.weight);
    switch_off(table);
  }
  return true;
}

void Constraints::switch_off(Id table) {
  is_active_[table] = 0;
  switched_off_.push_back(table);
  for (const Id variable : scope(table)) {
    if (--variables_[variable].degree == 1) lonely_.push_back(variable);
  }
}

void Constraints::drop_barren() {
  for (std::size_t next = 0; next < lonely_.size(); ++next) {
    const Id variable = lonely_[next];
    const Variable own = variables_[variable];
    if (own.degree != 1 || own.is_constrained || own.definition == kNone || !is_active(own.definition)) continue;
    switch_off(own.definition);
    // It is summed out, so it must count once and not once for each value.
    narrow(variable, only(static_cast<Id>(std::countr_zero(own.domain))), kNone);
    has_met_barren_ = true;
  }
  steps_ += lonely_.size();
}

}  // namespace haply
