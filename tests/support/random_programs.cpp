#include "support/random_programs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

namespace haply::test {
namespace {

constexpr double kMostWorlds = 4096;

class Generator {
 public:
  explicit Generator(Dice& dice) : dice_(dice) {}

  PlainProgram make(Shape shape) {
    switch (shape) {
      case Shape::UndirectedGraph: add_graph(true); break;
      case Shape::DirectedGraph: add_graph(false); break;
      case Shape::Contagion: add_contagion(); break;
      case Shape::BayesianNetwork: add_network(); break;
      case Shape::FirstOrder: add_first_order(); break;
      default: add_propositional(shape);
    }
    for (int count = dice_.between(1, 4); count > 0; --count)
      program_.queries.push_back({dice_.one_of(askable_), dice_.percent(10)});
    for (int count = dice_.between(-1, 2); count > 0; --count)
      program_.evidence.push_back({dice_.one_of(askable_), dice_.percent(40)});
    return program_;
  }

 private:
  void add(std::string head, std::vector<PlainLiteral> body) {
    program_.clauses.push_back({{std::move(head)}, {}, std::move(body)});
  }
  const PlainClause& add_uncertain(std::vector<std::string> heads, std::vector<PlainLiteral> body = {}) {
    std::vector<double> probabilities = dice_.probabilities(heads.size());
    return program_.clauses.emplace_back(PlainClause{std::move(heads), std::move(probabilities), std::move(body)});
  }

  void add_propositional(Shape shape) {
    const bool is_wide = shape == Shape::WideRules;
    const int facts = is_wide ? dice_.between(6, 9) : dice_.between(2, 5);
    const int atoms = facts + dice_.between(2, 7);
    const auto name = [](int atom) { return fmt::format("a{}", atom); };
    for (int atom = 0; atom < atoms; ++atom) askable_.push_back(name(atom));
    for (int atom = 0; atom < facts; ++atom)
      atom + 1 < facts&& dice_.percent(20) ? add_uncertain({name(atom), name(atom + 1)}) : add_uncertain({name(atom)});
    for (int rules = dice_.between(atoms - facts, 3 * (atoms - facts)) + (is_wide ? 6 : 0); rules > 0; --rules) {
      const int head = dice_.between(facts, atoms - 1);
      // Strata of four atoms.
      const int stratum_start = head - (head - facts) % 4;
      const int last_positive = shape == Shape::Unrestricted ? atoms - 1
                                : shape == Shape::Stratified ? std::min(stratum_start + 3, atoms - 1)
                                                             : head - 1;
      const int last_negative = shape == Shape::Stratified ? stratum_start - 1 : last_positive;
      std::vector<PlainLiteral> body;
      for (int length = dice_.between(1, is_wide && dice_.percent(30) ? 9 : 3); length > 0; --length) {
        const bool is_negated = dice_.percent(is_wide ? 10 : 25);
        body.push_back({name(dice_.between(0, is_negated ? last_negative : last_positive)), is_negated});
      }
      std::vector<std::string> heads{name(head)};
      if (!dice_.percent(is_wide ? 12 : 30)) {
        add(heads[0], body);
        continue;
      }
      while (dice_.percent(40)) heads.push_back(name(dice_.between(head, atoms - 1)));
      add_uncertain(heads, body);
    }
  }

  void add_graph(bool is_undirected) {
    static const std::vector<std::string> closures{
        "path(X,Y) :- link(X,Y).\npath(X,Y) :- link(X,Z), path(Z,Y).\n",
        "path(X,Y) :- path(X,Z), link(Z,Y).\npath(X,Y) :- link(X,Y).\n",
        "path(X,Y) :- link(X,Y).\npath(X,Y) :- path(X,Z), path(Z,Y).\n",
        "path(X,Y) :- odd(X,Y); even(X,Y).\nodd(X,Y) :- link(X,Y).\nodd(X,Y) :- link(X,Z), even(Z,Y).\neven(X,Y) :- "
        "link(X,Z), odd(Z,Y).\n"};
    const int nodes = dice_.between(3, 7);
    const auto atom = [](const char* name, int from, int to) { return fmt::format("{}({},{})", name, from, to); };
    program_.source =
        dice_.one_of(closures) + "link(X,Y) :- edge(X,Y).\n" + (is_undirected ? "link(X,Y) :- edge(Y,X).\n" : "");
    const std::array targets{dice_.between(1, nodes), dice_.between(1, nodes)};
    for (int edges = dice_.between(nodes, 11); edges > 0; --edges) {
      const int a = dice_.between(1, nodes);
      const int b = dice_.between(1, nodes);
      program_.source += add_uncertain({atom("edge", a, b)}).text();
      if (dice_.percent(10)) askable_.push_back(atom("edge", a, b));
      for (const auto& [from, to] : {std::pair(a, b), is_undirected ? std::pair(b, a) : std::pair(a, b)}) {
        for (const int target : targets)
          add(atom("path", from, target),
              to == target ? std::vector<PlainLiteral>{{atom("edge", a, b)}}
                           : std::vector<PlainLiteral>{{atom("edge", a, b)}, {atom("path", to, target)}});
      }
    }
    for (int node = 1; node <= nodes; ++node)
      askable_.push_back(atom("path", node, targets[dice_.percent(80) ? 0 : 1]));
  }

  void add_contagion() {
    const int people = dice_.between(2, 5);
    const auto ill = [](int person) { return fmt::format("ill({})", person); };
    for (int person = 1; person <= people; ++person) {
      askable_.push_back(ill(person));
      if (dice_.percent(70)) add_uncertain({ill(person)});
      for (int other = 1; other < person; ++other) {
        if (!dice_.percent(60)) continue;
        PlainClause back = add_uncertain({ill(person)}, {{ill(other)}});
        std::swap(back.heads[0], back.body[0].atom);
        if (dice_.percent(20)) back.probabilities = dice_.probabilities(1);
        program_.clauses.push_back(back);
      }
    }
    if (dice_.percent(30)) add_uncertain({askable_.emplace_back("alarm")}, {{ill(1)}, {ill(2), dice_.percent(50)}});
  }

  void add_network() {
    std::vector<std::vector<std::string>> variables;
    for (int count = dice_.between(2, 6); count > 0; --count) {
      std::vector<std::string> values(dice_.between(2, 4));
      for (std::size_t value = 0; value < values.size(); ++value)
        askable_.push_back(values[value] = fmt::format("v({},{})", value, variables.size()));
      std::vector<std::vector<PlainLiteral>> rows(1);
      for (int parents = variables.empty() ? 0 : dice_.between(1, 2); parents > 0; --parents) {
        const std::vector<std::string>& parent = dice_.one_of(variables);
        for (const std::vector<PlainLiteral>& row : std::exchange(rows, {})) {
          for (const std::string& value : parent) rows.emplace_back(row).push_back({value, dice_.percent(3)});
        }
      }
      for (const std::vector<PlainLiteral>& row : rows) {
        row.empty() || dice_.percent(15) ? void(add_uncertain(values, row)) : add(dice_.one_of(values), row);
      }
      variables.push_back(values);
    }
  }

  /// Each clause is written with variables, and added once for each way to replace those by 1 and 2.
  void add_first_order() {
    static const std::vector<std::string> terms{"X", "Y", "Z", "X", "Y", "1", "2"};
    const auto atom = [&](int predicate, const std::vector<std::string>& from) {
      const std::string first = dice_.one_of(from);
      return predicate % 2 == 0 ? fmt::format("p{}({})", predicate, first)
                                : fmt::format("p{}({},{})", predicate, first, dice_.one_of(from));
    };
    program_.source = "item(1). item(2).\n";
    for (int count = dice_.between(3, 6); count > 0; --count)
      program_.source += add_uncertain({atom(dice_.between(0, 2), {"1", "2"})}).text();
    for (int count = dice_.between(2, 6); count > 0; --count) {
      const int head = dice_.between(2, 5);
      PlainClause clause{{atom(head, terms)}};
      if (dice_.percent(10)) clause.heads.push_back(atom(head, terms));
      if (clause.heads.size() > 1 || dice_.percent(15)) clause.probabilities = dice_.probabilities(clause.heads.size());
      for (int length = dice_.between(1, 3); length > 0; --length)
        clause.body.push_back({atom(dice_.between(0, head | 1), terms)});
      if (dice_.percent(30)) clause.body.push_back({atom(dice_.between(0, (head & ~1) - 1), terms), true});
      std::vector<PlainClause> instances{clause};
      for (const char variable : {'X', 'Y', 'Z'}) {
        if (clause.text().find(variable) == std::string::npos) continue;
        clause.body.insert(std::ranges::find(clause.body, true, &PlainLiteral::is_negated),
                           {fmt::format("item({})", variable)});
        for (const PlainClause& open : std::exchange(instances, {})) {
          for (const char value : {'1', '2'}) {
            PlainClause& instance = instances.emplace_back(open);
            for (std::string& text : instance.heads) std::ranges::replace(text, variable, value);
            for (PlainLiteral& literal : instance.body) std::ranges::replace(literal.atom, variable, value);
          }
        }
      }
      program_.source += clause.text();
      program_.clauses.insert(program_.clauses.end(), instances.begin(), instances.end());
    }
    for (const PlainClause& clause : program_.clauses) askable_.push_back(clause.heads[0]);
  }

  Dice& dice_;
  PlainProgram program_;
  std::vector<std::string> askable_;
};

}  // namespace

std::vector<double> Dice::probabilities(std::size_t count) {
  std::vector<double> shares(count + 1);
  double total = 0;
  for (double& share : shares)
    total += share = percent(3) || (count > 1 && &share == &shares.back() && percent(60)) ? 0 : between(1, 9);
  shares.pop_back();
  for (double& share : shares) share /= std::max(total, 1.0);
  return shares;
}

PlainProgram random_program(Shape shape, unsigned seed) {
  for (Dice dice(seed);;) {
    if (PlainProgram program = Generator(dice).make(shape); program.world_count() <= kMostWorlds) return program;
  }
}

unsigned seed_count(unsigned usual) {
  const char* const effort = std::getenv("HAPLY_TEST_EFFORT");  // NOLINT(concurrency-mt-unsafe)
  return usual * (effort == nullptr ? 1 : static_cast<unsigned>(std::stoul(effort)));
}

}  // namespace haply::test
