#include <fmt/format.h>

#include <map>
#include <set>

#include "ground/passes/simplify.hpp"
#include "ground/passes/unroll.hpp"
#include "grounder/listing.hpp"
#include "tasks/context.hpp"
#include "tasks/tasks.hpp"

namespace haply {
namespace {

constexpr std::size_t kMostParents = 10;

/// A node for each clause, whose value is the head that it gives or 0, and a node for each atom.
class BayesianNetwork {
 public:
  BayesianNetwork(const Program& program, const Grounding& grounding, Budget& budget)
      : program_(program), ground_(grounding.problem.program), budget_(budget), conditions_(ground_.atom_count()) {
    for (Id i = 0; i < grounding.queries.size(); ++i) taken_.insert(program.write(grounding.queries[i].term));
    find_gates(grounding.problem);
    // The rounds of an unrolled loop, and the answers of different calls, share names but not meanings.
    for (Id atom = 1; atom < ground_.atom_count(); ++atom)
      name_counts_[ground_.atom(atom).name] += ground_.atom(atom).is_outcome() ? 0 : 1;
    const Recursion recursion(ground_);
    for (const Id atom : recursion.components().items()) {
      if (atom != 0 && !ground_.atom(atom).is_outcome()) add_atom(atom);
    }
    const auto name_all = [&](const std::vector<Subject>& subjects, const std::vector<Literal>& literals) {
      for (Id i = 0; i < subjects.size(); ++i) {
        const bool is_negated = sym::is_negation(subjects[i].term);
        const std::string name = program.write(is_negated ? subjects[i].term[0] : subjects[i].term);
        if (!labels_.contains(name)) add_any(name, {condition_of(literals[i].negated_if(is_negated))});
      }
    };
    name_all(grounding.queries, grounding.problem.queries);
    name_all(grounding.evidence, grounding.problem.evidence);
  }

  [[nodiscard]] std::string text(NetworkFormat format) const {
    const auto all = [&](auto write) {
      std::string text;
      for (const Node& node : nodes_) text += write(node);
      return text;
    };
    switch (format) {
      case NetworkFormat::Hugin:
        return "net {\n}\n" + all([](const Node& node) {
                 return fmt::format("node {} {{\n  label = {};\n  states = (\"{}\");\n}}\n", node.name,
                                    dot_string(node.label), fmt::join(identity(node.size), "\" \""));
               }) +
               all([&](const Node& node) {
                 return fmt::format("potential ({}{}{}) {{\n  data = (\n{}  );\n}}\n", node.name,
                                    node.parents.empty() ? "" : " | ", parents_of(node, " "), rows_of(node, "    "));
               });
      case NetworkFormat::Xdsl:
        return "<?xml version=\"1.0\" encoding=\"UTF-8\" ?>\n<smile version=\"1.0\" id=\"model\" "
               "numsamples=\"1000\">\n  <nodes>\n" +
               all([&](const Node& node) {
                 return fmt::format(
                     "    <cpt id=\"{}\">\n      <state id=\"s{}\" />\n{}      <probabilities>{}</probabilities>\n    "
                     "</cpt>\n",
                     node.name, fmt::join(identity(node.size), "\" />\n      <state id=\"s"),
                     node.parents.empty() ? "" : "      <parents>" + parents_of(node, " ") + "</parents>\n",
                     fmt::join(node.table, " "));
               }) +
               "  </nodes>\n</smile>\n";
      case NetworkFormat::Uai:
        return fmt::format("BAYES\n{0}\n{1}\n{0}\n", nodes_.size(),
                           all([](const Node& node) { return fmt::format("{} ", node.size); })) +
               all([&](const Node& node) {
                 return fmt::format("{} {} {}\n", node.parents.size() + 1, fmt::join(node.parents, " "),
                                    &node - nodes_.data());
               }) +
               all([](const Node& node) { return fmt::format("\n{}\n{}", node.table.size(), rows_of(node, " ")); });
      case NetworkFormat::Dot:
        return "digraph pgm {\n" + all([&](const Node& node) {
                 return fmt::format("  \"{0}\" [label={1}];\n", node.name, dot_string(node.label)) +
                        (node.parents.empty()
                             ? ""
                             : fmt::format("  {{\"{}\"}} -> \"{}\";\n", parents_of(node, "\" \""), node.name));
               }) +
               "}\n";
      case NetworkFormat::Internal: break;
    }
    return all([&](const Node& node) {
      return fmt::format("Factor ({}{}{}) = {}\n{}\n", node.name, node.parents.empty() ? "" : " | ",
                         parents_of(node, ", "), fmt::join(identity(node.size), ", "), rows_of(node, "  "));
    });
  }

 private:
  struct Condition {
    Id node = kNone;
    Id value = 1;
    bool is_negated = false;
  };
  struct Node {
    std::string name;  ///< Fit for any format.
    std::string label;
    Id size;
    std::vector<Id> parents;
    std::vector<double> table;  ///< Its own value runs fastest, then the last parent's.
  };

  [[nodiscard]] std::string parents_of(const Node& node, const char* separator) const {
    std::vector<std::string_view> names;
    for (const Id parent : node.parents) names.emplace_back(nodes_[parent].name);
    return fmt::to_string(fmt::join(names, separator));
  }
  static std::string rows_of(const Node& node, const char* indent) {
    std::string text;
    for (std::size_t at = 0; at < node.table.size(); at += node.size)
      text += fmt::format("{}{}\n", indent, fmt::join(std::span(node.table).subspan(at, node.size), " "));
    return text;
  }

  /// A choice whose outcomes all stand beside the same other literals is one clause with those as its body.
  void find_gates(const Problem& problem) {
    gates_.resize(ground_.choice_count());
    std::vector<Id> uses = count_uses(problem);
    for (Id atom = 1; atom < ground_.atom_count(); ++atom) {
      for (const auto body : ground_.bodies(atom)) {
        const auto own = std::ranges::find_if(body, [&](Literal literal) {
          return !literal.negated() && ground_.atom(literal.atom()).is_outcome() &&
                 ground_.atom(literal.atom()).name == ground_.atom(atom).name;
        });
        if (own == body.end()) continue;
        std::vector<Literal> rest(body.begin(), body.end());
        std::erase(rest, *own);
        const Id choice = ground_.atom(own->atom()).choice;
        if (!gates_[choice]) gates_[choice] = rest;
        if (*gates_[choice] == rest) --uses[choice];
      }
    }
    for (Id choice = 0; choice < gates_.size(); ++choice) {
      if (uses[choice] > 0) gates_[choice].reset();
    }
  }

  /// `row(holding)` gives its distribution, by how many of the conditions hold.
  template <typename Row>
  Id add_node(std::string label, Id size, const std::vector<Condition>& conditions, Row row) {
    if (label.empty()) label = fmt::format("c{}", clause_count_++);
    std::string name = label;
    std::ranges::replace_if(
        name, [](unsigned char c) { return c > 127 || std::isalnum(c) == 0; }, '_');
    if (std::isalpha(static_cast<unsigned char>(name[0])) == 0 || name == "node" || name == "net" ||
        name == "potential")
      name.insert(0, "v");
    while (names_.contains(name) || (name != label && taken_.contains(name))) name += fmt::format("_{}", nodes_.size());
    names_.insert(name);
    Node node{name, std::move(label), size};
    for (const Condition& condition : conditions) {
      if (!contains(node.parents, condition.node)) node.parents.push_back(condition.node);
    }
    std::vector<Id> values(node.parents.size());
    for (bool has_more = true; has_more; budget_.spend(8 + size)) {
      const auto holds = [&](const Condition& c) {
        return (values[index_of(node.parents, c.node)] == c.value) != c.is_negated;
      };
      for (const double weight : row(static_cast<std::size_t>(std::ranges::count_if(conditions, holds))))
        node.table.push_back(weight);
      has_more = false;
      for (std::size_t i = values.size(); i-- > 0 && !has_more;)
        has_more = (values[i] = (values[i] + 1) % nodes_[node.parents[i]].size) != 0;
    }
    nodes_.push_back(std::move(node));
    return size_of(nodes_) - 1;
  }

  /// Joins the conditions in stages until a table over them is small.
  void shorten(std::vector<Condition>& conditions, bool needs_all) {
    for (std::size_t first = 0;; first += 2) {
      double rows = 1;
      for (std::size_t i = first; i < conditions.size() && rows <= 1 << kMostParents; ++i)
        rows *= nodes_[conditions[i].node].size;
      if (rows <= 1 << kMostParents || conditions.size() - first <= 2)
        return void(conditions.erase(conditions.begin(), conditions.begin() + static_cast<std::ptrdiff_t>(first)));
      const Id joined = add_node("", 2, {conditions[first], conditions[first + 1]},
                                 [&](std::size_t count) { return truth(count > (needs_all ? 1 : 0)); });
      conditions.push_back({joined});
    }
  }
  static std::vector<double> truth(bool holds) { return {holds ? 0.0 : 1.0, holds ? 1.0 : 0.0}; }

  Condition add_any(const std::string& label, std::vector<Condition> conditions) {
    shorten(conditions, false);
    labels_.insert(label);
    return {add_node(label, 2, conditions, [](std::size_t count) { return truth(count > 0); })};
  }
  Id add_clause(std::span<const Literal> body, const std::vector<double>& weights) {
    std::vector<Condition> conditions;
    for (const Literal literal : body) conditions.push_back(condition_of(literal));
    shorten(conditions, true);
    std::vector<double> idle(weights.size());
    idle[0] = 1;
    return add_node("", size_of(weights), conditions,
                    [&](std::size_t count) { return count == conditions.size() ? weights : idle; });
  }

  Condition condition_of(Literal literal) {
    if (literal.is_constant() && conditions_[0].node == kNone) conditions_[0] = {add_clause({}, truth(true))};
    if (conditions_[literal.atom()].node == kNone) add_choice(ground_.atom(literal.atom()).choice);
    Condition condition = conditions_[literal.atom()];
    condition.is_negated = literal.negated();
    return condition;
  }

  void add_choice(Id choice) {
    const auto [first, count, origin] = ground_.choice(choice);
    std::vector<double> weights{0};
    for (Id outcome = first; outcome < first + count; ++outcome) {
      const Atom& atom = ground_.atom(outcome);
      if (atom.name) {
        weights.push_back(atom.weight);
      } else {
        weights[0] = atom.weight;
      }
    }
    const Id node = add_clause(gates_[choice].value_or(std::vector<Literal>()), weights);
    for (Id i = 0; i < count; ++i) conditions_[first + i] = {node, i + 1 < weights.size() ? i + 1 : 0};
  }

  void add_atom(Id atom) {
    std::vector<Condition> causes;
    for (const auto body : ground_.bodies(atom)) {
      const auto gated = std::ranges::find_if(body, [&](Literal literal) {
        return ground_.atom(literal.atom()).is_outcome() && gates_[ground_.atom(literal.atom()).choice];
      });
      causes.push_back(gated != body.end() ? condition_of(*gated) : Condition{add_clause(body, truth(true))});
    }
    const Term name = ground_.atom(atom).name;
    conditions_[atom] = add_any(name && name_counts_[name] == 1 ? program_.write(name) : "", causes);
  }

  const Program& program_;
  const GroundProgram& ground_;
  Budget& budget_;
  std::vector<Node> nodes_;
  std::vector<Condition> conditions_;
  std::vector<std::optional<std::vector<Literal>>> gates_;
  std::map<Term, Id> name_counts_;
  std::set<std::string> names_;
  std::set<std::string> labels_;
  std::set<std::string> taken_;
  Id clause_count_ = 0;
};

}  // namespace

std::string run_bayesian_network(Context& context, const NetworkOptions& options) {
  Budget& budget = context.budget;
  Goals goals = context.goals(options.question);
  goals.keeps_proofs = true;
  Grounding grounding = context.ground(goals);
  const Budget::Activity activity(budget, [] { return "writing the Bayesian network"; });
  grounding.problem = unroll_loops(propagate(grounding.problem, Preserving::Worlds, budget), budget);
  return BayesianNetwork(context.engine.program, grounding, budget).text(options.format);
}

}  // namespace haply
