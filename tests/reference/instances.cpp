// Naive bottom-up instantiation: all clauses are tried on all atoms found so far, until no atom is new.
#include "instances.hpp"

#include <algorithm>
#include <cctype>
#include <optional>
#include <set>

namespace reference {
namespace {

using Bindings = std::map<std::string, Term>;

Term substituted(const Term& term, const Bindings& bindings) {
  if (term.is_variable) {
    const auto bound = bindings.find(term.name);
    return bound == bindings.end() ? term : bound->second;
  }
  Term result{term.name};
  for (const Term& argument : term.arguments) result.arguments.push_back(substituted(argument, bindings));
  return result;
}

bool is_ground(const Term& term) { return !term.is_variable && std::ranges::all_of(term.arguments, is_ground); }

Term grounded(const Term& term, const Bindings& bindings) {
  Term result = substituted(term, bindings);
  if (!is_ground(result)) throw OutOfReach("a variable is unbound in " + result.text());
  return result;
}

bool match(const Term& pattern, const Term& ground, Bindings& bindings) {
  if (pattern.is_variable) {
    const auto [bound, is_new] = bindings.try_emplace(pattern.name, ground);
    return is_new || match(bound->second, ground, bindings);
  }
  if (pattern.name != ground.name || pattern.arguments.size() != ground.arguments.size()) return false;
  for (std::size_t i = 0; i < pattern.arguments.size(); ++i) {
    if (!match(pattern[i], ground[i], bindings)) return false;
  }
  return true;
}

Rational value_of(const Term& term) {
  if (term.is_number()) return read_number(term.name);
  if (term.arguments.size() != 2) throw OutOfReach("cannot evaluate " + term.text());
  const Rational a = value_of(term[0]);
  const Rational b = value_of(term[1]);
  if (term.name == "+") return a + b;
  if (term.name == "-") return a - b;
  if (term.name == "*") return a * b;
  if (b > 0 && term.name == "/") return a / b;
  if (b > 0 && a >= 0 && term.name == "//") return mpz_class(a.get_num() / b.get_num());
  if (b > 0 && a >= 0 && term.name == "mod") return mpz_class(a.get_num() % b.get_num());
  throw OutOfReach("cannot evaluate " + term.text());
}

/// Nothing if the goal is no comparison.
std::optional<bool> comparison(const Term& goal, const Bindings& bindings) {
  if (goal.is("\\=", 2) || goal.is("\\==", 2) || goal.is("==", 2))
    return (grounded(goal[0], bindings).text() == grounded(goal[1], bindings).text()) == (goal.name == "==");
  static const std::map<std::string, std::set<int>> accepted{{"<", {-1}},    {">", {1}},   {"=<", {-1, 0}},
                                                             {">=", {0, 1}}, {"=:=", {0}}, {"=\\=", {-1, 1}}};
  if (!accepted.contains(goal.name)) return std::nullopt;
  return accepted.at(goal.name).contains(
      sgn(value_of(grounded(goal[0], bindings)) - value_of(grounded(goal[1], bindings))));
}

std::string functor_of(const Term& term) { return term.name + "/" + std::to_string(term.arguments.size()); }

struct Clause {
  std::vector<Term> labels;  ///< None if it is certain.
  std::vector<Term> heads;
  Term body{"true"};
};

Clause clause_of(const Term& term) {
  Clause clause;
  if (term.is(":-", 2)) clause.body = term[1];
  for (const Term* rest = term.is(":-", 2) ? &term[0] : &term;; rest = &(*rest)[1]) {
    const Term& head = rest->is(";", 2) ? (*rest)[0] : *rest;
    if (head.is("::", 2)) clause.labels.push_back(head[0]);
    clause.heads.push_back(head.is("::", 2) ? head[1] : head);
    if (!rest->is(";", 2)) return clause;
  }
}

class Instantiator {
 public:
  explicit Instantiator(const std::vector<Term>& terms) {
    for (const Term& term : terms) {
      note_constants(term);
      Clause clause = clause_of(term);
      const Term& head = clause.heads[0];
      const bool is_asked = head.is("query", 1) || head.is("evidence", 1) || head.is("evidence", 2);
      if (is_asked && !clause.body.is("true", 0)) throw OutOfReach("a rule for " + head.name);
      if (head.is("query", 1)) {
        queries_.push_back(head[0]);
      } else if (is_asked) {
        observe(head.is("evidence", 2) && head[1].name == "false" ? Term{"\\+", {head[0]}} : head[0]);
      } else {
        for (const Term& own : clause.heads) possible_[functor_of(own.is("\\+", 1) ? own[0] : own)];
        clauses_.push_back(std::move(clause));
      }
    }
  }

  Instances run() {
    for (const auto& [text, value] : forced_) {
      if (value) result_.rules.push_back({.head = atom(text)});
    }
    for (std::size_t known = SIZE_MAX; known != known_.size();) {
      known = known_.size();
      for (const Clause& clause : clauses_) note_heads(clause);
      if (known_.size() > kMostAtoms) throw OutOfReach("too many atoms");
    }
    is_saturated_ = true;
    for (const Clause& clause : clauses_) add_instances(clause);
    for (const std::string& text : known_) {
      if (!forced_.contains(text))
        result_.rules.push_back({atom(text), {atom("cause of " + text)}, {atom("cause of \\+" + text)}});
    }
    result_.evidence = atom_for(evidence_, {});
    for (const Term& query : queries_) add_query(query);
    for (const Term& utility : possible_["utility/2"]) {
      result_.utilities.push_back(atom_for({",", {utility, utility[0]}}, {}));
      result_.outline.utilities.push_back(value_of(utility[1]));
    }
    return std::move(result_);
  }

 private:
  static constexpr std::size_t kMostAtoms = 2000;

  struct Proof {
    Bindings bindings;
    Instances::Rule rule;
    std::vector<Term> negated;  ///< As they stood when they were reached.
  };
  using Proofs = std::vector<Proof>;

  void observe(const Term& literal) {
    if (!literal.is("do", 1)) {
      evidence_ = Term{",", {evidence_, grounded(literal, {})}};
      result_.outline.has_evidence = true;
      return;
    }
    const bool value = !literal[0].is("\\+", 1);
    const Term& forced = value ? literal[0] : literal[0][0];
    if (forced_.try_emplace(forced.text(), value).first->second != value) throw OutOfReach("forced both ways");
    if (value) note_possible(forced);
  }

  std::size_t atom(const std::string& text) {
    const auto [entry, is_new] = atoms_.try_emplace(text, result_.atom_count);
    if (is_new) ++result_.atom_count;
    return entry->second;
  }

  /// A new atom that holds where the goal has a solution.
  std::size_t atom_for(const Term& goal, const Bindings& bindings) {
    const std::size_t head = result_.atom_count++;
    for (const Proof& proof : solve(goal, {bindings, {.head = head}})) result_.rules.push_back(proof.rule);
    return head;
  }

  void note_possible(const Term& head) {
    if (known_.insert(head.text()).second) possible_[functor_of(head)].push_back(head);
  }

  /// The proofs of a body. A fact with variables, if certain, has one for each way to give them constants.
  Proofs proofs_of(const Clause& clause) {
    Term body = clause.body;
    for (const Term& argument : clause.heads[0].arguments) {
      if (argument.is_variable && clause.labels.empty() && clause.body.is("true", 0))
        body = Term{",", {body, {"member", {argument, constants_}}}};
    }
    Proofs proofs = solve(body, {});
    for (const Proof& proof : proofs) {
      for (const Term& goal : proof.negated) {
        if (substituted(goal, proof.bindings).text() != goal.text()) throw OutOfReach("bound too late: " + goal.text());
      }
    }
    return proofs;
  }

  void note_constants(const Term& term) {
    for (const Term& argument : term.arguments) {
      const bool is_constant = !argument.is_variable && argument.arguments.empty() && std::isalpha(term.name[0]) != 0;
      if (is_constant && constant_names_.insert(argument.name).second) constants_ = Term{".", {argument, constants_}};
      note_constants(argument);
    }
  }

  void note_heads(const Clause& clause) {
    for (const Proof& proof : proofs_of(clause)) {
      for (const Term& head : clause.heads) {
        if (!head.is("\\+", 1)) note_possible(grounded(head, proof.bindings));
      }
    }
  }

  static Choice choice_of(const Clause& clause, const Bindings& bindings) {
    Choice choice{.is_decision = clause.labels[0].is("?", 0), .has_body = !clause.body.is("true", 0)};
    Rational rest = 1;
    for (std::size_t i = 0; i < clause.heads.size(); ++i) {
      choice.heads.push_back(grounded(clause.heads[i], bindings).text());
      choice.weights.push_back(choice.is_decision ? 1 : value_of(grounded(clause.labels[i], bindings)));
      rest -= choice.weights.back();
    }
    if (choice.is_decision) rest = clause.heads.size() == 1 ? 1 : 0;
    if (rest < 0) throw OutOfReach("labels exceed 1");
    choice.weights.push_back(rest);
    return choice;
  }

  void add_instances(const Clause& clause) {
    std::map<std::string, int> groundings;
    std::vector<Choice>& choices = result_.outline.choices;
    for (Proof& proof : proofs_of(clause)) {
      if (!clause.labels.empty()) {
        std::string values;
        for (const auto& [variable, value] : proof.bindings) values += variable + "=" + value.text() + " ";
        const auto [entry, is_new] = groundings.try_emplace(values, static_cast<int>(choices.size()));
        if (is_new) choices.push_back(choice_of(clause, proof.bindings));
        proof.rule.choice = entry->second;
      }
      for (const Term& head : clause.heads) {
        result_.outline.has_negation |= head.is("\\+", 1);
        proof.rule.head = atom("cause of " + grounded(head, proof.bindings).text());
        result_.rules.push_back(proof.rule);
        ++proof.rule.outcome;
      }
    }
  }

  void add_query(const Term& query) {
    std::vector<Term> instances{query};
    if (!is_ground(query)) {
      instances.clear();
      for (const Proof& proof : solve(query, {})) instances.push_back(grounded(query, proof.bindings));
    }
    for (const Term& instance : instances) {
      if (std::ranges::count(result_.outline.queries, instance.text()) > 0) continue;
      result_.outline.queries.push_back(instance.text());
      result_.queries.push_back(atom_for(instance, {}));
    }
  }

  /// The values that a builtin offers to one of its arguments. Nothing if the goal is no such builtin.
  static std::optional<std::pair<Term, std::vector<Term>>> offers(const Term& goal, const Bindings& bindings) {
    std::vector<Term> values;
    if (goal.is("=", 2)) {
      const bool is_left_known = is_ground(substituted(goal[0], bindings));
      return {{goal[is_left_known ? 1 : 0], {grounded(goal[is_left_known ? 0 : 1], bindings)}}};
    }
    if (goal.is("is", 2)) {
      const Term expression = grounded(goal[1], bindings);
      if (expression.text().find_first_of("./") != std::string::npos && !expression.is("//", 2))
        throw OutOfReach("arithmetic beyond the integers");
      return {{goal[0], {Term{value_of(expression).get_str()}}}};
    }
    if (goal.is("between", 3)) {
      for (Rational i = value_of(grounded(goal[0], bindings)); i <= value_of(grounded(goal[1], bindings)); ++i)
        values.push_back({i.get_str()});
      return {{goal[2], values}};
    }
    if (!goal.is("member", 2)) return std::nullopt;
    const Term list = grounded(goal[1], bindings);
    for (const Term* rest = &list; rest->is(".", 2); rest = &(*rest)[1]) values.push_back((*rest)[0]);
    return {{goal[0], values}};
  }

  Proofs solve(const Term& goal, Proof so_far) {
    if (goal.is("true", 0)) return {so_far};
    if (goal.is("fail", 0)) return {};
    if (goal.is("forall", 2)) return solve({"\\+", {{",", {goal[0], {"\\+", {goal[1]}}}}}}, so_far);
    if (goal.is("\\+", 1)) {
      result_.outline.has_negation = true;
      so_far.negated.push_back(substituted(goal, so_far.bindings));
      if (is_saturated_) so_far.rule.negative.push_back(atom_for(goal[0], so_far.bindings));
      return {so_far};
    }
    if (const std::optional<bool> holds = comparison(goal, so_far.bindings)) return *holds ? Proofs{so_far} : Proofs{};
    Proofs proofs;
    const auto append = [&](Proofs more) { std::ranges::move(more, std::back_inserter(proofs)); };
    if (goal.is(",", 2)) {
      for (Proof& first : solve(goal[0], so_far)) append(solve(goal[1], std::move(first)));
    } else if (goal.is(";", 2)) {
      for (const Term& branch : goal.arguments) append(solve(branch, so_far));
    } else if (possible_.contains(functor_of(goal))) {
      const Term wanted = substituted(goal, so_far.bindings);
      for (const Term& fact : possible_[functor_of(goal)]) {
        Bindings fresh;
        if (!match(wanted, fact, fresh)) continue;
        proofs.push_back(so_far);
        proofs.back().bindings.merge(fresh);
        if (is_saturated_) proofs.back().rule.positive.push_back(atom(fact.text()));
      }
    } else if (const auto offered = offers(goal, so_far.bindings)) {
      for (const Term& value : offered->second) {
        if (Proof proof = so_far; match(offered->first, value, proof.bindings)) proofs.push_back(std::move(proof));
      }
    } else {
      throw OutOfReach("no clause defines " + functor_of(goal));
    }
    return proofs;
  }

  std::vector<Clause> clauses_;
  std::vector<Term> queries_;
  Term evidence_{"true"};
  std::map<std::string, bool> forced_;
  std::map<std::string, std::vector<Term>> possible_;  ///< By functor.
  std::set<std::string> known_;
  std::set<std::string> constant_names_;
  Term constants_{"[]"};
  bool is_saturated_ = false;
  std::map<std::string, std::size_t> atoms_;
  Instances result_;
};

}  // namespace

Instances instantiate(const std::vector<Term>& clauses) { return Instantiator(clauses).run(); }

}  // namespace reference
