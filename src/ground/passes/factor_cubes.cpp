// Shortcut "factored-cubes". An atom with very many rules, each of which comes down to a set of outcomes, becomes a
// decision diagram: it branches on a choice that all the sets have, and equal branches are shared. The 82,821 pairs of
// five-digit numbers that have one sum thus become a few nodes for each digit.
//
//     q :- a1, b1.  q :- a1, b2.  q :- a2, b1.  q :- a2, b2.     becomes     q :- a1, n.  q :- a2, n.  n :- b1.  n :-
//     b2.
//
// Condition: each body has only outcomes, and atoms with one rule that do. It is then the distributive law.
#include "factor_cubes.hpp"

#include <algorithm>

#include "base/id_table.hpp"

namespace haply {
namespace {

class CubeFactoring {
 public:
  CubeFactoring(const GroundProgram& program, GroundProgram& result, Budget& budget)
      : program_(program), result_(result), budget_(budget), uses_(program.atom_count()) {}

  /// A literal of the result that holds where the atom does, if that has far fewer rules.
  std::optional<Literal> factor(Id atom) {
    constexpr std::size_t kLeastGain = 4;
    cubes_.clear();
    for (const auto body : program_.bodies(atom)) {
      if (!add_cube(body)) return std::nullopt;
    }
    std::vector<Id> all = identity(cubes_.size());
    const Id rules_before = result_.rule_count();
    const Literal root = node_for(all);
    return kLeastGain * (result_.rule_count() - rules_before) < all.size() ? std::optional(root) : std::nullopt;
  }

 private:
  [[nodiscard]] Id choice_of(Id outcome) const { return program_.atom(outcome).choice; }

  bool add_cube(std::span<const Literal> body) {
    constexpr int kMostLiterals = 200;
    pending_.assign(body.begin(), body.end());
    cube_.clear();
    for (int count = 0; !pending_.empty(); ++count, budget_.spend()) {
      const Literal literal = program_.as_outcome(pending_.back());
      pending_.pop_back();
      const Atom& atom = program_.atom(literal.atom());
      if (literal.negated() || count == kMostLiterals) return false;
      if (atom.is_outcome()) {
        cube_.push_back(literal.atom());
        continue;
      }
      if (atom.first_rule == kNone || atom.first_rule != atom.last_rule) return false;
      const std::span<const Literal> only = *program_.bodies(literal.atom());
      pending_.insert(pending_.end(), only.begin(), only.end());
    }
    sort_unique(cube_);
    const auto clash = std::ranges::adjacent_find(cube_, [&](Id a, Id b) { return choice_of(a) == choice_of(b); });
    if (clash == cube_.end()) cubes_.add(cube_);
    return true;
  }

  /// Of the open choices that all the cubes have, the one with the fewest outcomes among them; or kNone.
  Id best_choice(std::span<const Id> cubes) {
    std::vector<Id> outcomes;
    for (const Id cube : cubes) {
      for (const Id outcome : cubes_[cube]) {
        if (uses_[outcome]++ == 0) outcomes.push_back(outcome);
      }
      budget_.spend();
    }
    std::ranges::sort(outcomes);
    std::pair<Id, Id> best{kNone, kNone};
    for (std::size_t next = 0; next < outcomes.size();) {
      const Id choice = choice_of(outcomes[next]);
      Id count = 0;
      std::size_t uses = 0;
      for (; next < outcomes.size() && choice_of(outcomes[next]) == choice; ++next, ++count)
        uses += std::exchange(uses_[outcomes[next]], 0);
      if (uses == cubes.size() && !contains(decided_, choice)) best = std::min(best, {count, choice});
    }
    return best.second;
  }

  Literal node_for(std::span<Id> cubes) {
    // The bodies of the node's rules, each followed by kNever.
    std::vector<Literal> bodies;
    const Id choice = best_choice(cubes);
    if (choice == kNone) {
      for (const Id cube : cubes) {
        for (const Id outcome : cubes_[cube]) {
          if (!contains(decided_, choice_of(outcome))) bodies.push_back(Literal::of(outcome));
        }
        bodies.push_back(kNever);
      }
    } else {
      const auto outcome_of = [&](Id cube) {
        return *std::ranges::lower_bound(cubes_[cube], program_.choice(choice).first_outcome);
      };
      std::ranges::sort(cubes, {}, outcome_of);
      decided_.push_back(choice);
      while (!cubes.empty()) {
        const Id outcome = outcome_of(cubes[0]);
        const auto count =
            static_cast<std::size_t>(std::ranges::upper_bound(cubes, outcome, {}, outcome_of) - cubes.begin());
        bodies.insert(bodies.end(), {Literal::of(outcome), node_for(cubes.first(count)), kNever});
        cubes = cubes.subspan(count);
      }
      decided_.pop_back();
    }
    const auto [id, is_new] = shapes_.insert(bodies);
    if (!is_new) return nodes_[id];
    const Id node = result_.add_atom();
    for (auto start = bodies.begin(); start != bodies.end();) {
      const auto end = std::find(start, bodies.end(), kNever);
      result_.add_rule(node, {start, end});
      start = end + 1;
    }
    return nodes_.emplace_back(Literal::of(node));
  }

  const GroundProgram& program_;
  GroundProgram& result_;
  Budget& budget_;
  Lists<Id> cubes_;  ///< Each is a rising list of outcomes.
  std::vector<Id> decided_;
  std::vector<Id> uses_;  ///< By outcome; 0 between calls.
  SequenceNumbering<Literal> shapes_;
  std::vector<Literal> nodes_;  ///< By shape.
  std::vector<Literal> pending_;
  std::vector<Id> cube_;
};

bool has_many_long_rules(const GroundProgram& program, Id atom) {
  constexpr int kMany = 256;
  int count = 0;
  for (const auto body : program.bodies(atom)) {
    if (body.size() < 2) return false;
    if (++count == kMany) return true;
  }
  return false;
}

}  // namespace

std::optional<Problem> factor_cubes(const Problem& problem, Budget& budget) {
  const GroundProgram& program = problem.program;
  std::vector<Id> candidates = identity(program.atom_count());
  std::erase_if(candidates, [&](Id atom) { return !has_many_long_rules(program, atom); });
  if (candidates.empty() || program.has_open_atom() || !budget.shortcuts.allows("factored-cubes")) return std::nullopt;
  GroundProgram result = program.without_rules();
  CubeFactoring factoring(program, result, budget);
  std::erase_if(candidates, [&](Id atom) {
    const std::optional<Literal> root = factoring.factor(atom);
    if (root) result.add_rule(atom, {&*root, 1});
    return !root;
  });
  if (candidates.empty()) return std::nullopt;
  for (Id atom = 1; atom < program.atom_count(); ++atom) {
    if (std::ranges::binary_search(candidates, atom)) continue;
    for (const auto body : program.bodies(atom)) result.add_rule(atom, body);
  }
  budget.shortcuts.note("factored-cubes");
  return Extractor(result).extract(problem.queries, problem.evidence);
}

}  // namespace haply
