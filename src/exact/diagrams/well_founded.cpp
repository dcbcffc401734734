// The plain route, which suits every program: each atom gets the diagram of the worlds in which it holds, one strongly
// connected component after another. A positive loop is iterated to its least fixpoint. A loop through negation takes
// Van Gelder's alternating fixpoint, with one diagram for where an atom is sure and one for where it is possible.
//
// Invariant: an atom's sure worlds are among those in which the well-founded model makes it true.
#include "well_founded.hpp"

#include <deque>
#include <map>
#include <set>

namespace haply {

WellFoundedModel::WellFoundedModel(const Problem& problem, const std::vector<Id>& choice_order)
    : problem_(problem),
      program_(problem.program),
      recursion_(program_),
      is_two_valued_(recursion_.worst() != Recursion::Kind::Negative),
      worlds_(program_, choice_order),
      bdds_(worlds_.bdds),
      held_(place(program_.atom_count(), Sure)),
      last_use_(program_.atom_count()),
      is_queued_(program_.atom_count()) {
  held_[place(0, Sure)] = held_[place(0, Possible)] = kTrue;
  std::vector<std::pair<Id, Id>> reads;
  for (Id atom = 0; atom < program_.atom_count(); ++atom) {
    for (const auto body : program_.bodies(atom)) {
      for (const Literal literal : body) {
        last_use_[literal.atom()] = std::max(last_use_[literal.atom()], recursion_.component_of(atom));
        if (recursion_.loops(atom, literal) && !literal.negated()) reads.emplace_back(literal.atom(), atom);
      }
    }
  }
  readers_ = Graph::group(program_.atom_count(), reads);
  for (const Literal literal : problem.queries) last_use_[literal.atom()] = kNone;
  for (const Literal literal : problem.evidence) last_use_[literal.atom()] = kNone;
  last_use_[0] = kNone;
}

Bdd WellFoundedModel::value(Literal literal, Bound bound) {
  const Bound opposite = bound == Sure ? Possible : Sure;
  const Id atom = literal.atom();
  const Bdd set =
      program_.atom(atom).is_outcome() ? worlds_.with(atom) : held_[place(atom, literal.negated() ? opposite : bound)];
  return set.negated_if(literal.negated());
}

void WellFoundedModel::tidy() {
  if (bdds_.has_much_garbage()) bdds_.collect_garbage(held_);
}

Bdd WellFoundedModel::conjoin_held(std::size_t first, Turn& turn) {
  // In pairs of neighbours: one at a time would copy the growing result again and again.
  std::stable_sort(held_.begin() + static_cast<std::ptrdiff_t>(first), held_.end(),
                   [&](Bdd a, Bdd b) { return bdds_.level(a) > bdds_.level(b); });
  for (std::size_t gap = 1; first + gap < held_.size(); gap *= 2) {
    for (std::size_t at = first; at + gap < held_.size(); at += 2 * gap) {
      held_[at] = bdds_.conjoin(held_[at], std::exchange(held_[at + gap], kTrue), turn);
      tidy();
    }
  }
  const Bdd all = first < held_.size() ? held_[first] : kTrue;
  held_.resize(first);
  return all;
}

Bdd WellFoundedModel::derive(Id atom, Bound bound, Turn& turn) {
  if (program_.atom(atom).name) current_ = program_.atom(atom).name;
  const std::size_t first = held_.size();
  for (const auto body : program_.bodies(atom)) {
    turn.spend(4 * body.size());
    const std::size_t start = held_.size();
    for (const Literal literal : body) held_.push_back(value(literal, bound));
    const Bdd holds = conjoin_held(start, turn);
    held_.push_back(~holds);
  }
  return ~conjoin_held(first, turn);
}

void WellFoundedModel::iterate(std::span<const Id> atoms, Bound bound, Turn& turn) {
  std::deque<Id> queue(atoms.begin(), atoms.end());
  for (const Id atom : atoms) is_queued_[atom] = true;
  for (; !queue.empty(); queue.pop_front()) {
    const Id atom = queue.front();
    is_queued_[atom] = false;
    const Bdd derived = derive(atom, bound, turn);
    if (std::exchange(held_[place(atom, bound)], derived) == derived) continue;
    for (const Id reader : readers_[atom]) {
      if (!is_queued_[reader]) queue.push_back(reader);
      is_queued_[reader] = true;
    }
  }
}

// Gaussian elimination on `x = a and y or b and z or c`, where atom 0 stands for true. This is the shortcut
// "gaussian-elimination". Condition: no body has two atoms of the loop. The least solution of `x = a and x or b` is b,
// so an unknown can be dropped from its own equation and substituted in the others.
void WellFoundedModel::solve_linear(std::span<const Id> atoms, Turn& turn) {
  struct Equation {
    std::map<Id, std::size_t> coefficients;  ///< Places in `held_`.
    std::set<Id> readers;
  };
  std::map<Id, Equation> equations;
  const auto add = [&](Id atom, Id unknown, Bdd coefficient) {
    if (atom == unknown) return;
    const auto [entry, is_new] = equations[atom].coefficients.emplace(unknown, held_.size());
    if (is_new) held_.push_back(kFalse);
    held_[entry->second] = bdds_.disjoin(held_[entry->second], coefficient, turn);
    equations[unknown].readers.insert(atom);
    turn.spend(20);
    tidy();
  };
  for (const Id atom : atoms) {
    for (const auto body : program_.bodies(atom)) {
      const std::size_t first = held_.size();
      Id unknown = 0;
      for (const Literal literal : body) {
        if (recursion_.loops(atom, literal)) unknown = literal.atom();
        if (!recursion_.loops(atom, literal)) held_.push_back(value(literal, Sure));
      }
      add(atom, unknown, conjoin_held(first, turn));
    }
  }
  // Atoms that are read later go last, so that no other needs a value.
  const auto is_needed = [&](Id atom) { return last_use_[atom] > recursion_.component_of(atom); };
  const auto rank = [&](Id atom) {
    return std::tuple(is_needed(atom), equations[atom].coefficients.size() * equations[atom].readers.size(), atom);
  };
  std::set<std::tuple<bool, std::size_t, Id>> waiting;
  for (const Id atom : atoms) waiting.insert(rank(atom));
  std::vector<Id> needed;
  while (!waiting.empty()) {
    const Id pivot = std::get<2>(waiting.extract(waiting.begin()).value());
    if (program_.atom(pivot).name) current_ = program_.atom(pivot).name;
    const Equation& equation = equations[pivot];
    std::set<Id> touched = equation.readers;
    for (const auto& [unknown, at] : equation.coefficients) touched.insert(unknown);
    touched.erase(0);
    for (const Id atom : touched) waiting.erase(rank(atom));
    for (const Id reader : equation.readers) {
      const std::size_t factor = equations[reader].coefficients.extract(pivot).mapped();
      for (const auto& [unknown, at] : equation.coefficients) {
        if (unknown != reader) add(reader, unknown, bdds_.conjoin(held_[factor], held_[at], turn));
      }
      held_[factor] = kFalse;
    }
    for (const auto& [unknown, at] : equation.coefficients) {
      equations[unknown].readers.erase(pivot);
      if (!is_needed(pivot)) held_[at] = kFalse;
    }
    for (const Id atom : touched) waiting.insert(rank(atom));
    if (is_needed(pivot)) needed.push_back(pivot);
  }
  std::ranges::reverse(needed);
  for (const Id atom : needed) {
    held_[atom] = kFalse;
    for (const auto& [unknown, at] : equations[atom].coefficients) {
      const Bdd term = bdds_.conjoin(held_[at], held_[unknown], turn);
      held_[atom] = bdds_.disjoin(held_[atom], term, turn);
      tidy();
    }
  }
}

void WellFoundedModel::solve(std::span<const Id> atoms, Turn& turn) {
  const Recursion::Kind kind = recursion_.kind_at(atoms[0]);
  if (is_two_valued_ && kind == Recursion::Kind::Linear && turn.budget().shortcuts.take("gaussian-elimination"))
    return solve_linear(atoms, turn);
  if (is_two_valued_) return iterate(atoms, Sure, turn);
  // The alternating fixpoint. What is sure only grows, so it also serves to resume from.
  for (bool has_grown = true; has_grown;) {
    const std::size_t before = held_.size();
    for (const Id atom : atoms) held_.push_back(held_[place(atom, Possible)] = held_[place(atom, Sure)]);
    iterate(atoms, Possible, turn);
    iterate(atoms, Sure, turn);
    has_grown = false;
    for (Id i = 0; i < atoms.size(); ++i) has_grown |= held_[before + i] != held_[place(atoms[i], Sure)];
    has_grown &= kind == Recursion::Kind::Negative;
    held_.resize(before);
  }
}

void WellFoundedModel::release_inputs(Id component) {
  for (const Id atom : recursion_.components()[component]) {
    for (const auto body : program_.bodies(atom)) {
      for (const Literal literal : body) {
        if (last_use_[literal.atom()] == component) held_[literal.atom()] = kFalse;
      }
    }
  }
}

void WellFoundedModel::require_defined(Bdd sure, Bdd possible, Turn& turn) {
  if (sure == possible) return;
  Bdd doubtful = bdds_.conjoin(possible, ~sure, turn);
  for (Id atom = 0; atom < program_.atom_count(); ++atom) {
    if (program_.atom(atom).is_outcome() && program_.atom(atom).weight == 0)
      doubtful = bdds_.conjoin(doubtful, ~worlds_.with(atom), turn);
  }
  if (doubtful == kFalse) return;
  for (const Id atom : recursion_.components().items()) {
    if (recursion_.kind_at(atom) != Recursion::Kind::Negative) continue;
    const Bdd open = bdds_.conjoin(held_[place(atom, Possible)], ~held_[place(atom, Sure)], turn);
    if (bdds_.conjoin(open, doubtful, turn) != kFalse) throw_if_in_negative_loop(program_, recursion_, atom);
  }
  throw UndefinedAtom();
}

std::vector<Bdd> WellFoundedModel::build(Turn& turn) {
  const std::size_t first = place(program_.atom_count(), Sure);
  for (held_.resize(first); next_component_ < recursion_.components().size(); ++next_component_) {
    const std::span<const Id> atoms = recursion_.components()[next_component_];
    if (program_.atom(atoms[0]).is_outcome()) continue;
    solve(atoms, turn);
    held_.resize(first);
    if (is_two_valued_) release_inputs(next_component_);
  }
  for (const Bound bound : {Sure, Possible}) {
    const std::size_t start = held_.size();
    for (const Literal literal : problem_.evidence) held_.push_back(value(literal, bound));
    const Bdd evidence = is_two_valued_ && bound == Possible ? held_[first] : conjoin_held(start, turn);
    held_.resize(start);
    held_.push_back(evidence);
  }
  require_defined(held_[first], held_[first + 1], turn);
  held_.pop_back();
  for (const Literal query : problem_.queries) {
    turn.spend(4);
    held_.push_back(bdds_.conjoin(held_[first], value(query, Sure), turn));
    if (!is_two_valued_) require_defined(held_.back(), bdds_.conjoin(held_[first], value(query, Possible), turn), turn);
    tidy();
  }
  return {held_.begin() + static_cast<std::ptrdiff_t>(first), held_.end()};
}

}  // namespace haply
