#include "heuristic.hpp"

namespace haply {
namespace {

/// A use of a literal in a rule of a loop.
struct LoopUse {
  Id atom;
  Id head;
  Id tail;
  Id repeat;  ///< How often the body has had the atom before.

  auto operator<=>(const LoopUse&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// How many of the uses of one atom a way through the loop can make: those of one rule for each head, but one for
/// `a :- b` and `b :- a`.
Id most_together(std::span<const LoopUse> uses) {
  if (uses.size() == 2 && uses[0].head == uses[1].tail && uses[0].tail == uses[1].head && uses[0].head != uses[1].head)
    return 1;
  Id count = 0;
  for (std::size_t i = 0, most = 0; i < uses.size(); ++i) {
    most = std::max<std::size_t>(most, uses[i].repeat + 1);
    if (i + 1 == uses.size() || uses[i + 1].head != uses[i].head) count += static_cast<Id>(std::exchange(most, 0));
  }
  return count;
}

}  // namespace

Heuristic::Heuristic(const GroundProgram& program, Literal goal, Budget& budget)
    : program(program),
      recursion(program),
      heights_(recursion.components().size()),
      uses_(program.atom_count()),
      least_(program.atom_count(), kImpossible) {
  budget.spend(8 * program.size());
  list_rules();
  count_uses(goal);
  find_least(budget);
}

void Heuristic::list_rules() {
  const auto height = [&](Id atom) -> Id& { return heights_[recursion.component_of(atom)]; };
  for (const Id atom : recursion.components().items()) {
    for (const auto body : program.bodies(atom)) {
      for (const Literal literal : body) {
        if (!recursion.loops(atom, literal)) height(atom) = std::max(height(atom), height(literal.atom()) + 1);
      }
    }
  }
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    starts_.push_back(size_of(rules_));
    for (const auto body : program.bodies(atom)) {
      Id spine = kNone;
      for (const Literal literal : body) {
        if (literal.negated() || program.atom(literal.atom()).is_outcome()) continue;
        if (spine == kNone || height(literal.atom()) > height(spine)) spine = literal.atom();
      }
      rules_.push_back({0, body, spine});
    }
  }
  starts_.push_back(size_of(rules_));
}

// A derivation has one spine, which meets no atom twice and at most one component of each height.
void Heuristic::count_uses(Literal goal) {
  std::vector<bool> is_on_spine(program.atom_count());
  std::vector<std::pair<Id, double>> spine_uses(program.atom_count(), {kNone, 0});  // At the latest height.
  goal = program.as_outcome(goal);
  is_on_spine[goal.atom()] = !goal.negated();
  if (program.atom(goal.atom()).is_outcome()) uses_[goal.atom()] = 1;
  std::vector<Id> order = identity(recursion.components().size());
  std::ranges::stable_sort(order, std::greater(), [&](Id component) { return heights_[component]; });
  std::vector<LoopUse> found;
  std::vector<Id> spines;
  std::vector<Id> repeats(program.atom_count());  // In the body at hand.
  for (const Id component : order) {
    const std::span<const Id> atoms = recursion.components()[component];
    double entries = 0;
    bool has_spine = false;
    for (const Id atom : atoms) {
      entries += uses_[atom];
      has_spine = has_spine || is_on_spine[atom];
    }
    if (entries == 0 && !has_spine) continue;
    if (recursion.is_recursive(atoms[0]) && recursion.kind_at(atoms[0]) != Recursion::Kind::Linear) entries = HUGE_VAL;
    found.clear();
    spines.clear();
    for (const Id atom : atoms) {
      for (const Rule& rule : rules(atom)) {
        for (const Literal written : rule.body) {
          const Literal literal = program.as_outcome(written);
          if (literal.negated() || recursion.loops(atom, literal)) continue;
          const Id repeat = repeats[literal.atom()]++;
          const Id on_spine = literal.atom() == rule.spine ? 1 : 0;
          if (repeat < on_spine) {
            spines.push_back(rule.spine);
          } else {
            found.push_back({literal.atom(), atom, rule.spine, repeat - on_spine});
          }
        }
        for (const Literal written : rule.body) repeats[program.as_outcome(written).atom()] = 0;
      }
    }
    sort_unique(spines);
    for (const Id spine : spines) {
      uses_[spine] += entries;
      is_on_spine[spine] = is_on_spine[spine] || has_spine;
    }
    std::ranges::sort(found);
    for (auto first = found.begin(); first != found.end();) {
      const auto end = std::find_if(first, found.end(), [&](const LoopUse& use) { return use.atom != first->atom; });
      const double count = most_together({first, end});
      auto& [height, counted] = spine_uses[first->atom];
      if (std::exchange(height, heights_[component]) != heights_[component]) counted = 0;
      const double more = has_spine ? std::max(0.0, count - counted) : 0;
      counted += more;
      uses_[first->atom] += entries * count + more;
      first = end;
    }
  }
}

// Knuth's extension of Dijkstra's search to rules.
void Heuristic::find_least(Budget& budget) {
  LeastFirst<std::pair<Cost, Id>> queue;
  std::vector<Id> heads(rules_.size());
  std::vector<Id> missing(rules_.size());
  std::vector<std::pair<Id, Id>> waits;
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    if (program.atom(atom).is_open()) queue.emplace(0, atom);
    if (!program.atom(atom).is_outcome()) continue;
    const Cost cost = cost_of_outcome(program, atom);
    least_[atom] = cost == kImpossible ? cost
                   : uses_[atom] == 0  ? 0
                                       : static_cast<Cost>(static_cast<double>(cost) / uses_[atom]);
  }
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    for (Id rule = starts_[atom]; rule < starts_[atom + 1]; ++rule) {
      heads[rule] = atom;
      for (const Literal literal : rules_[rule].body) {
        const bool is_awaited = !literal.negated() && !program.atom(literal.atom()).is_outcome();
        if (is_awaited) {
          waits.emplace_back(literal.atom(), rule);
          ++missing[rule];
        } else {
          rules_[rule].best = plus(rules_[rule].best, of(literal));
        }
      }
      if (missing[rule] == 0) queue.emplace(rules_[rule].best, atom);
    }
  }
  const auto waiting = Lists<Id>::group(program.atom_count(), waits);
  while (!queue.empty()) {
    const auto [cost, atom] = take(queue);
    budget.spend(6);
    if (cost >= least_[atom]) continue;
    least_[atom] = cost;
    for (const Id rule : waiting[atom]) {
      rules_[rule].best = plus(rules_[rule].best, cost);
      if (--missing[rule] == 0 && least_[heads[rule]] == kImpossible) queue.emplace(rules_[rule].best, heads[rule]);
    }
  }
  std::vector<Rule> viable;
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    for (Id rule = std::exchange(starts_[atom], size_of(viable)); rule < starts_[atom + 1]; ++rule) {
      if (missing[rule] == 0 && rules_[rule].best < kImpossible) viable.push_back(rules_[rule]);
    }
    std::sort(viable.begin() + starts_[atom], viable.end(), [](const Rule& a, const Rule& b) {
      return std::pair(a.best, a.body.data()) < std::pair(b.best, b.body.data());
    });
  }
  starts_.back() = size_of(viable);
  rules_ = std::move(viable);
}

}  // namespace haply
