#include "disjunctions.hpp"

#include "exact/decomposition/orders.hpp"

namespace haply {

FactorGraph::Condition Disjunctions::any_of(std::vector<Condition> terms, Term name) {
  if (terms.size() == 1) return terms[0];
  const Id variable = graph_.add_variable({.name = name});
  disjunctions_.push_back({variable, std::move(terms)});
  return graph_.condition(variable, std::array{Id{1}});
}

FactorGraph::Condition Disjunctions::all_of(std::vector<Condition> terms, Term name) {
  for (Condition& term : terms) term.is_negated = !term.is_negated;
  Condition some_fails = any_of(std::move(terms), name);
  some_fails.is_negated = !some_fails.is_negated;
  return some_fails;
}

void Disjunctions::add_link(Id before, Condition term, Id after) {
  const std::vector<bool> holds = graph_.truth_table(term);
  FactorGraph::Table table{.scope = {after, term.variable}, .child = after};
  if (before != kNone) table.scope.push_back(before);
  for (std::uint64_t value = 0; value < holds.size(); ++value) {
    table.rows.push_back({2 * value + (holds[value] ? 1 : 0), Circuit::kOne});
    if (before != kNone) table.rows.push_back({2 * (holds.size() + value) + 1, Circuit::kOne});
  }
  graph_.tables.push_back(std::move(table));
}

void Disjunctions::add_chains(Budget& budget) {
  if (std::ranges::any_of(disjunctions_, [](const Disjunction& wide) { return wide.terms.size() > 2; })) {
    Lists<Id> scopes;
    for (Id factor = 0; factor < graph_.factor_count(); ++factor) scopes.add(graph_.scope_of(factor));
    for (const Disjunction& wide : disjunctions_) {
      for (const Condition term : wide.terms) scopes.add(std::array{wide.variable, term.variable});
    }
    const std::vector<Id> places = places_in_decomposition(scopes, size_of(graph_.variables), budget);
    for (Disjunction& wide : disjunctions_) {
      std::ranges::stable_sort(wide.terms, {}, [&](Condition term) { return places[term.variable]; });
    }
  }
  for (const Disjunction& wide : disjunctions_) {
    Id before = kNone;
    for (const Condition& term : wide.terms) {
      const Id after =
          &term == &wide.terms.back() ? wide.variable : graph_.add_variable(graph_.variables[wide.variable]);
      add_link(std::exchange(before, after), term, after);
      budget.spend(20 + graph_.variables[term.variable].size);
    }
    if (wide.terms.empty()) graph_.tables.push_back({{wide.variable}, {{0, Circuit::kOne}}});
  }
}

}  // namespace haply
