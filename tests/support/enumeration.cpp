#include "support/enumeration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace haply::test {
namespace {

double remainder_of(const PlainClause& clause) {
  const double rest = 1 - std::accumulate(clause.probabilities.begin(), clause.probabilities.end(), 0.0);
  return rest < 1e-12 ? 0 : rest;
}

class Enumerator {
 public:
  Enumerator(const PlainProgram& program, const std::function<void(const World&)>& visit)
      : program_(program), visit_(visit), picks_(program.clauses.size()) {
    for (const PlainClause& clause : program.clauses) {
      Rule& rule = rules_.emplace_back();
      for (const std::string& head : clause.heads) rule.heads.push_back(number(head));
      for (const PlainLiteral& literal : clause.body)
        (literal.is_negated ? rule.negative : rule.positive).push_back(number(literal.atom));
    }
  }

  void pick_from(std::size_t index, double probability) {
    if (probability == 0) return;
    if (index == picks_.size()) return solve(probability);
    const PlainClause& clause = program_.clauses[index];
    if (clause.probabilities.empty()) return pick_from(index + 1, probability);
    for (std::size_t& pick = picks_[index] = 0; pick <= clause.heads.size(); ++pick) {
      pick_from(index + 1,
                probability * (pick < clause.heads.size() ? clause.probabilities[pick] : remainder_of(clause)));
    }
  }

 private:
  struct Rule {
    std::vector<std::size_t> heads;
    std::vector<std::size_t> positive;
    std::vector<std::size_t> negative;
  };
  using Atoms = std::vector<char>;

  std::size_t number(const std::string& atom) { return numbers_.emplace(atom, numbers_.size()).first->second; }

  [[nodiscard]] Atoms least_model(const Atoms& assumed) const {
    Atoms holds(numbers_.size());
    for (bool has_grown = true; has_grown;) {
      has_grown = false;
      for (std::size_t i = 0; i < rules_.size(); ++i) {
        const Rule& rule = rules_[i];
        if (picks_[i] == rule.heads.size() || holds[rule.heads[picks_[i]]] != 0) continue;
        if (!std::ranges::all_of(rule.positive, [&](std::size_t atom) { return holds[atom] != 0; })) continue;
        if (std::ranges::any_of(rule.negative, [&](std::size_t atom) { return assumed[atom] != 0; })) continue;
        holds[rule.heads[picks_[i]]] = 1;
        has_grown = true;
      }
    }
    return holds;
  }

  void solve(double probability) {
    Atoms sure(numbers_.size());
    Atoms possible = least_model(sure);
    for (Atoms next; (next = least_model(possible)) != sure; possible = least_model(sure)) sure = next;
    const auto truth_of = [&](const PlainLiteral& literal) {
      const auto found = numbers_.find(literal.atom);
      const int level = found == numbers_.end() ? 0 : sure[found->second] + possible[found->second];
      return static_cast<Truth>(literal.is_negated ? 2 - level : level);
    };
    visit_({probability, picks_, truth_of});
  }

  const PlainProgram& program_;
  const std::function<void(const World&)>& visit_;
  std::vector<std::size_t> picks_;
  std::vector<Rule> rules_;
  std::map<std::string, std::size_t> numbers_;
};

}  // namespace

std::string PlainClause::text() const {
  std::string text;
  for (std::size_t i = 0; i < heads.size(); ++i)
    text += (i > 0 ? "; " : "") + (probabilities.empty() ? "" : fmt::format("{}::", probabilities[i])) + heads[i];
  for (std::size_t i = 0; i < body.size(); ++i) text += (i > 0 ? ", " : " :- ") + body[i].text();
  return text + ".\n";
}

std::string PlainProgram::text() const {
  std::string text = ":- unknown(fail).\n" + source;
  for (const PlainClause& clause : clauses) text += source.empty() ? clause.text() : "";
  for (const PlainLiteral& query : queries) text += fmt::format("query({}).\n", query.text());
  for (const PlainLiteral& literal : evidence) text += fmt::format("evidence({}).\n", literal.text());
  return text;
}

double PlainProgram::world_count() const {
  double count = 1;
  for (const PlainClause& clause : clauses)
    count *= static_cast<double>(clause.probabilities.size() + (remainder_of(clause) > 0 ? 1 : 0));
  return count;
}

void for_each_world(const PlainProgram& program, const std::function<void(const World&)>& visit) {
  Enumerator(program, visit).pick_from(0, 1);
}

Enumerated enumerate(const PlainProgram& program) {
  Enumerated result;
  std::map<std::string, PlainLiteral> queries;
  for (const PlainLiteral& query : program.queries) queries.emplace(query.text(), query);
  for_each_world(program, [&](const World& world) {
    Truth evidence = Truth::True;
    for (const PlainLiteral& literal : program.evidence) evidence = std::min(evidence, world.truth_of(literal));
    result.is_undefined |= evidence == Truth::Undefined;
    if (evidence != Truth::True) return;
    result.evidence += world.probability;
    for (const auto& [text, query] : queries) {
      result.is_undefined |= world.truth_of(query) == Truth::Undefined;
      result.answers[text] += world.truth_of(query) == Truth::True ? world.probability : 0;
    }
  });
  for (auto& [text, value] : result.answers) value /= result.evidence;
  return result;
}

}  // namespace haply::test
