#include <fmt/format.h>

#include "circuit/marginals.hpp"
#include "factor_graph.hpp"

namespace haply {

void check_factor_graph(const FactorGraph& graph) {
  const auto is_atom = [&](Id variable) { return variable == kNone || graph.variables.at(variable).is_recursive; };
  for (Id id = 0; id < graph.tables.size(); ++id) {
    const FactorGraph::Table& table = graph.tables[id];
    HAPLY_ASSERT(graph.scope_of(id).size() == table.scope.size(), "a scope has no variable twice");
    HAPLY_ASSERT(table.child == kNone || contains(table.scope, table.child), "a table has its child");
    std::vector<std::uint64_t> indices;
    for (const FactorGraph::Row& row : table.rows) {
      HAPLY_ASSERT(static_cast<double>(row.index) < graph.setting_count(table.scope), "a row has values that exist");
      HAPLY_ASSERT(row.weight < graph.circuit.scalar_count, "a weight is a scalar of the circuit");
      indices.push_back(row.index);
    }
    sort_unique(indices);
    HAPLY_ASSERT(indices.size() == table.rows.size(), "a table has no row twice");
  }
  for (const FactorGraph::Rule& rule : graph.rules)
    HAPLY_ASSERT(is_atom(rule.head) && std::ranges::all_of(rule.tails, is_atom), "a rule links recursive variables");
}

std::string text_of(const FactorGraph& graph, const Display& display) {
  const std::vector<Real> scalars = scalar_values(graph.circuit);
  std::string text;
  for (Id id = 0; id < graph.variables.size(); ++id) {
    const FactorGraph::Variable& variable = graph.variables[id];
    if (variable.size == 1 && !variable.is_recursive) continue;
    text += fmt::format("v{}: {} values{}{}{}\n", id, variable.size, variable.is_recursive ? ", recursive" : "",
                        variable.is_required ? ", required" : "",
                        variable.name ? ", from " + display.text_of_term(variable.name.bits()) : "");
  }
  for (Id id = 0; id < graph.tables.size(); ++id) {
    const FactorGraph::Table& table = graph.tables[id];
    text += fmt::format("f{}:", id);
    for (const Id variable : table.scope) text += fmt::format(" v{}", variable);
    text += table.has_probes ? ", asked\n" : "\n";
    for (const FactorGraph::Row& row : table.rows) {
      text += "   ";
      graph.decode(table, row.index, [&](Id, Id value) { text += fmt::format(" {}", value); });
      text += fmt::format(": {}\n", scalars[row.weight].to_string());
    }
  }
  Id factor = size_of(graph.tables);
  for (const FactorGraph::Rule& rule : graph.rules) {
    std::vector<std::string> body;
    for (const Id tail : rule.tails) {
      if (tail != kNone) body.push_back(fmt::format("v{}", tail));
    }
    if (rule.side.variable != kNone)
      body.push_back(fmt::format("v{} in [{}]", rule.side.variable, fmt::join(graph.values_of(rule.side), ", ")));
    text += fmt::format("f{}: {} :- {}{}\n", factor++, rule.head == kNone ? "fail" : fmt::format("v{}", rule.head),
                        fmt::join(body, ", "), rule.is_symmetric ? ", and back" : "");
  }
  return text;
}

}  // namespace haply
