// Programs whose meaning is their well-founded model. Some of them the reference cannot reach, and those are passed
// over.
#include <fmt/format.h>

#include <array>

#include "generators.hpp"

namespace differential {
namespace {

using Words = std::vector<std::string>;

struct Goal {
  std::string name;
  Words arguments;
  bool is_negated = false;

  [[nodiscard]] std::string text() const {
    if (name[0] == '\\') return fmt::format("{} {} {}", arguments[0], name, arguments[1]);
    const std::string atom = arguments.empty() ? name : fmt::format("{}({})", name, fmt::join(arguments, ","));
    return (is_negated ? "\\+" : "") + atom;
  }
};

struct Rule {
  Goal head;
  std::vector<Goal> body;
  std::string label;

  [[nodiscard]] std::string text() const {
    std::string result = (label.empty() ? "" : label + ":: ") + head.text();
    for (const Goal& goal : body) result += (&goal == body.data() ? " :- " : ", ") + goal.text();
    return result + ".";
  }
};

/// From a short form such as "pXY eXZ pZY": the head, then the goals. `#` stands for `\=`.
Rule rule_of(std::string_view form) {
  std::vector<Goal> goals(1);
  for (const char letter : form) {
    if (letter == ' ') {
      goals.emplace_back();
    } else if (goals.back().name.empty()) {
      goals.back().name = letter == '#' ? "\\=" : std::string(1, letter);
    } else {
      goals.back().arguments.emplace_back(1, letter);
    }
  }
  return {goals[0], {goals.begin() + 1, goals.end()}};
}

Goal goal_over(Dice& dice, const std::string& name, int arity, const Words& terms) {
  Goal goal{name};
  for (int i = 0; i < arity; ++i) goal.arguments.push_back(dice.pick(terms));
  return goal;
}

std::string disjunction(Dice& dice, const Words& heads) {
  const Words labels = dice.labels(static_cast<int>(heads.size()));
  std::string text;
  for (std::size_t i = 0; i < heads.size(); ++i)
    text += fmt::format("{}{}::{}", i == 0 ? "" : "; ", labels[i], heads[i]);
  return text;
}

void add_facts(Dice& dice, const std::string& name, int arity, int count, const Words& constants, Clauses& clauses) {
  for (int i = 0; i < count; ++i) {
    const std::string atom = goal_over(dice, name, arity, constants).text();
    if (dice.one_in(10)) {
      clauses.push_back(disjunction(dice, {atom, goal_over(dice, name, arity, constants).text()}) + ".");
    } else {
      clauses.push_back((dice.one_in(6) ? "" : dice.label() + "::") + atom + ".");
    }
  }
}

/// Asks about some of the atoms, and may observe or force others.
void add_question(Dice& dice, const Words& atoms, Clauses& clauses) {
  for (int i = dice.between(1, 3); i > 0; --i) {
    const std::string sign = dice.one_in(8) ? "\\+" : "";
    clauses.push_back(fmt::format("query({}{}).", sign, dice.pick(atoms)));
  }
  for (int i = dice.one_in(2) ? 0 : dice.between(1, 3); i > 0; --i) {
    const std::string form = dice.word({"{}", "{}", "{},true", "\\+{}", "{},false", "do({})", "do(\\+{})"});
    clauses.push_back("evidence(" + fmt::format(fmt::runtime(form), dice.pick(atoms)) + ").");
  }
}

/// One small change, after which the rule only resembles what it was.
void edit(Dice& dice, Rule& rule) {
  const Words variables{"X", "Y", "Z", "X", "Y", "Z", "W", "a"};
  const int place = dice.below(static_cast<int>(rule.body.size()) + 1);
  Goal& goal = place == 0 ? rule.head : rule.body[place - 1];
  switch (dice.below(8)) {
    case 0: std::swap(goal.arguments.front(), goal.arguments.back()); break;
    case 1: goal.arguments.back() = dice.pick(variables); break;
    case 2: goal.arguments.front() = dice.pick(variables); break;
    case 3:
      if (goal.arguments.size() == 2) goal.name = dice.word({"e", "f", "p"});
      break;
    case 4: rule.label = dice.label(); break;
    case 5: dice.shuffle(rule.body); break;
    default:
      rule.body.push_back(rule_of(dice.word({"nX", "nY", "nZ", "fXY", "eYX", "#XY", "#XZ", "pYX"})).head);
      rule.body.back().is_negated = dice.one_in(3);
  }
}

}  // namespace

Clauses propositional_program(Dice& dice) {
  Clauses clauses;
  Words facts;
  Words heads;
  for (int i = dice.between(2, 5); i > 0; --i) facts.push_back(fmt::format("f{}", i));
  for (int i = dice.between(2, 6); i > 0; --i) heads.push_back(fmt::format("h{}", i));
  for (const std::string& fact : facts) add_facts(dice, fact, 0, 1, {}, clauses);
  const int negations = dice.pick<int>({1000, 10, 4});
  const int rule_count = static_cast<int>(heads.size()) + dice.below(7);
  for (int i = 0; i < rule_count; ++i) {
    std::string head = heads[i % heads.size()];
    if (dice.one_in(10)) {
      head = disjunction(dice, {head, dice.pick(heads)});
    } else if (dice.one_in(8)) {
      head = fmt::format("{}:: {}", dice.label(), head);
    } else if (i >= static_cast<int>(heads.size()) && dice.one_in(2 * negations)) {
      head = fmt::format("{}:: \\+{}", dice.label(), head);
    }
    Words body;
    for (int j = dice.between(1, 3); j > 0; --j) {
      const std::string atom = dice.pick(dice.one_in(2) ? facts : heads);
      body.push_back((dice.one_in(negations) ? "\\+" : "") + atom);
    }
    clauses.push_back(fmt::format("{} :- {}.", head, fmt::join(body, dice.one_in(8) ? " ; " : ", ")));
  }
  heads.push_back(facts[0]);
  add_question(dice, heads, clauses);
  return clauses;
}

Clauses datalog_program(Dice& dice) {
  const Words constants = dice.one_in(2) ? Words{"a", "b"} : Words{"a", "b", "c"};
  const std::vector<std::pair<std::string, int>> predicates{
      {"e", 2}, {"f", 2}, {"n", 1}, {"p", dice.between(1, 3)}, {"q", dice.between(0, 2)}, {"r", dice.below(2)}};
  Clauses clauses;
  for (int i = 0; i < 3; ++i)
    add_facts(dice, predicates[i].first, predicates[i].second, dice.between(1, 4 - i / 2), constants, clauses);
  const int rule_count = dice.between(3, 6);
  for (int i = 0; i < rule_count; ++i) {
    Rule rule;
    Words bound{dice.pick(constants)};
    const int usable = i < 3 ? 3 + i : 6;
    for (int j = dice.between(1, 3); j > 0; --j) {
      const auto& [name, arity] = predicates[dice.below(usable)];
      rule.body.push_back(goal_over(dice, name, arity, {"X", "Y", "Z", "X", "Y", "Z", "U", "V", "W", bound[0]}));
      bound.insert(bound.end(), rule.body.back().arguments.begin(), rule.body.back().arguments.end());
    }
    if (dice.one_in(4)) {
      const auto& [name, arity] = predicates[dice.below(usable)];
      rule.body.push_back(goal_over(dice, name, arity, bound));
      if (arity > 0 && dice.one_in(3)) rule.body.back().arguments.back() = "_";
      rule.body.back().is_negated = true;
    }
    if (dice.one_in(6)) rule.body.push_back(goal_over(dice, "\\==", 2, bound));
    const auto& [name, arity] = predicates[3 + i % 3];
    rule.head = goal_over(dice, name, arity, bound);
    if (dice.one_in(8)) rule.label = dice.label();
    clauses.push_back(rule.text());
  }
  Words atoms;
  for (int i = 2; i < 12; ++i)
    atoms.push_back(goal_over(dice, predicates[2 + i % 4].first, predicates[2 + i % 4].second, constants).text());
  add_question(dice, atoms, clauses);
  const auto& [name, arity] = predicates[dice.between(3, 5)];
  clauses.push_back(fmt::format("query({}).", goal_over(dice, name, arity, {"X", "Y", "_", "_", "a"}).text()));
  if (dice.one_in(2)) dice.shuffle(clauses);
  return clauses;
}

Clauses closure_program(Dice& dice) {
  const std::vector<Words> shapes{
      {"pXY eXY", "pXY eXZ pZY"},
      {"pXY eXY", "pXY pXZ eZY"},
      {"pXY eXY", "pXY pXZ pZY"},
      {"pXX", "pXY eXZ pZY"},
      {"pXX", "pXY pXZ eZY"},
      {"pXX", "pXY eXY", "pXY pXZ pZY"},
      {"pXX nX", "pXY eXZ pZY"},
      {"pXY eXY", "pXY pYX", "pXY pXZ pZY"},
      {"uXY eXY", "uXY eYX", "pXY uXY", "pXY uXZ pZY"},
      {"uXY eXY", "uXY fXY", "pXY uXY", "pXY pXZ uZY"},
      {"pXY eXY", "pXY fXY", "pXY eXZ pZY", "pXY fXZ pZY"},
      {"pXY eXY", "pXY fXY", "pXY eXZ pZY", "pXY pXZ fZY"},
      {"pXY eXY", "pXY fXZ pZY", "pXY pXZ pZY"},
      {"oXY eXY", "oXY eXZ vZY", "vXY eXZ oZY", "pXY oXY", "pXY vXY"},
      {"pXY fXY", "pXY eXZ pZW eYW"},
  };
  const Words nodes = dice.one_in(3) ? Words{"a", "b", "c"} : Words{"a", "b", "c", "d"};
  std::vector<Rule> rules;
  for (const std::string& form : dice.pick(shapes)) rules.push_back(rule_of(form));
  if (dice.one_in(2)) edit(dice, rules[dice.below(static_cast<int>(rules.size()))]);
  Clauses clauses;
  bool has_open_fact = false;
  bool has_test = false;
  for (const Rule& rule : rules) {
    clauses.push_back(rule.text());
    has_open_fact = has_open_fact || rule.body.empty();
    has_test = has_test || !rule.label.empty() || clauses.back().find('\\') != std::string::npos;
  }
  // What a test or a choice makes of an unbound variable depends on the call, which the reference does not see.
  if (has_open_fact && has_test) return closure_program(dice);
  if (dice.one_in(3)) dice.shuffle(clauses);
  add_facts(dice, "e", 2, dice.between(3, 7), nodes, clauses);
  add_facts(dice, "f", 2, dice.between(1, 3), nodes, clauses);
  add_facts(dice, "n", 1, 2, nodes, clauses);
  Words atoms;
  for (int i = 0; i < 8; ++i) atoms.push_back(goal_over(dice, i < 7 ? "p" : "e", 2, nodes).text());
  add_question(dice, atoms, clauses);
  if (!has_open_fact && dice.one_in(3))
    clauses.push_back(dice.word({"query(p(a,_)).", "query(p(_,b)).", "query(p(X,X))."}));
  return clauses;
}

Clauses epidemic_program(Dice& dice) {
  const int size = dice.one_in(2) ? 3 : 4;
  const std::string shared = dice.label();
  Clauses clauses{"ill(X) :- caught(X)."};
  Words atoms;
  for (int i = 1; i <= size; ++i) {
    atoms.push_back(fmt::format("ill({})", i));
    if (i == 1 || !dice.one_in(size == 3 ? 6 : 2)) clauses.push_back(fmt::format("{}::caught({}).", dice.label(), i));
    for (int j = 1; j <= size; ++j) {
      if (i == j || (i + j > 3 && dice.one_in(size == 3 ? 8 : 2))) continue;
      clauses.push_back(fmt::format("{}::passes({},{}).", dice.one_in(2) ? shared : dice.label(), i, j));
    }
  }
  clauses.push_back(dice.word({"ill(X) :- passes(Y,X), ill(Y).", "ill(X) :- ill(Y), passes(Y,X).",
                               "ill(X) :- ill(Y), passes(Y,X).", "ill(X) :- passes(Y,X), ill(Y), \\+caught(X).",
                               "ill(X) :- passes(Y,X), ill(Y). ill(X) :- passes(X,Y), ill(Y).",
                               "ill(X) :- passes(Y,X), ill(Y), passes(Z,X), ill(Z), Y < Z."}));
  if (dice.one_in(3)) {
    clauses.push_back(dice.label() + "::cough :- ill(2), ill(3).");
    atoms.emplace_back("cough");
  }
  add_question(dice, atoms, clauses);
  return clauses;
}

Clauses network_program(Dice& dice) {
  Clauses clauses;
  Words atoms;
  std::vector<Words> variables;
  for (int i = 0, count = dice.between(2, 3); i < count; ++i) {
    Words states;
    for (int j = dice.one_in(4) ? 3 : 2; j > 0; --j) states.push_back(fmt::format("v{}(s{})", i, j));
    const Words parent = i == 0 || dice.one_in(5) ? Words{"true"} : dice.pick(variables);
    for (const std::string& row : parent) {
      const std::string body = dice.one_in(6) && i > 0 ? row + ", \\+" + dice.pick(atoms) : row;
      clauses.push_back(disjunction(dice, states) + " :- " + body + ".");
    }
    variables.push_back(states);
    atoms.insert(atoms.end(), states.begin(), states.end());
  }
  clauses.push_back(fmt::format("odd :- \\+{}, \\+{}.", variables.back()[0], variables.back()[1]));
  atoms.emplace_back("odd");
  add_question(dice, atoms, clauses);
  return clauses;
}

Clauses counting_program(Dice& dice) {
  Clauses clauses{disjunction(dice, {"d(T,0)", "d(T,1)", "d(T,2)"}) + " :- between(1,3,T).", "s(0,0)."};
  clauses.push_back(
      dice.word({"s(T,S) :- between(1,3,T), U is T-1, s(U,A), d(T,B), S is A+B.",
                 "s(T,S) :- s(U,A), U < 3, T is U+1, d(T,B), S is (A+B) mod 3.",
                 "s(T,S) :- d(T,B), s(U,A), T is U+1, S is A*B+1.", "s(T,S) :- d(T,B), d(U,A), U =< T, S is 2*A-B."}));
  const std::string test =
      dice.word({"S is A+B", "S is A*B", "S is A+A+B", "S is A-B", "member(S,[A,B])", "S = A, A < B"});
  clauses.push_back("two(S) :- d(1,A), d(2,B), " + test + ".");
  clauses.push_back("all :- forall(d(_,V), V " + dice.word({"<", ">", "=:=", "=\\="}) + " 1).");
  Words atoms{"all", "d(1,0)"};
  for (int i = 0; i < 4; ++i) {
    atoms.push_back(fmt::format("s({},{})", dice.between(1, 3), i));
    atoms.push_back(fmt::format("two({})", i));
  }
  add_question(dice, atoms, clauses);
  clauses.push_back(dice.word({"query(s(3,_)).", "query(two(_)).", "query(s(_,2))."}));
  return clauses;
}

Clauses decision_program(Dice& dice) {
  Clauses clauses;
  for (const std::string& clause : propositional_program(dice)) {
    if (clause.starts_with("query") || (clause.starts_with("evidence") && !dice.one_in(4))) continue;
    const bool is_rule = clause.find(":-") != std::string::npos && clause.find(" ; ") == std::string::npos;
    const std::string condition =
        is_rule && dice.one_in(2) ? dice.word({", d1", ", d2", ", d3", ", \\+d1", ", \\+d3"}) : "";
    clauses.push_back(clause.substr(0, clause.size() - 1) + condition + ".");
  }
  clauses.push_back(dice.word({"?::d1. ?::d2. ?::d3.", "?::d1. ?::d2; ?::d3.", "?::d1; ?::d2; ?::d3."}));
  for (const char* const atom : {"h1", "h2", "\\+h1", "d1", "d2", "d3", "\\+d3", "f1"}) {
    if (dice.one_in(3)) continue;
    const std::string body = dice.one_in(6) ? dice.word({" :- f1", " :- \\+f2", " :- d1", " :- h2"}) : "";
    clauses.push_back(fmt::format("utility({},{}){}.", atom, dice.utility(), body));
  }
  return clauses;
}

std::span<const Family> families() {
  static const std::array<Family, 10> all{{{"propositional", propositional_program},
                                           {"datalog", datalog_program},
                                           {"closure", closure_program},
                                           {"epidemic", epidemic_program},
                                           {"network", network_program},
                                           {"counting", counting_program},
                                           {"decision", decision_program},
                                           {"control", control_program, true},
                                           {"join", join_program},
                                           {"list", list_program, true}}};
  return all;
}

}  // namespace differential
