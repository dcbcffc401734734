#include "ground/families.hpp"

#include "base/id_table.hpp"

namespace haply {

Families::Families(const Problem& problem, const Recursion& recursion, bool finds_picks)
    : program_(problem.program), picks_(program_.choice_count(), finds_picks), heads_(program_.atom_count()) {
  find_picks(problem, recursion);
  gather(recursion);
  std::vector<Id> family_of(program_.atom_count(), kNone);
  for (Id family = 0; family < members_.size(); ++family) {
    for (const Id atom : members_[family]) family_of[atom] = family;
  }
  Graph needs;
  for (Id family = 0; family < members_.size(); ++family, needs.close()) {
    for (const Id atom : members_[family]) {
      for (const auto body : program_.bodies(atom)) {
        for (const Literal literal : body) {
          if (family_of[literal.atom()] != kNone) needs.push(family_of[literal.atom()]);
        }
      }
    }
  }
  const Lists<Id> components = strong_components(needs);
  bool has_dissolved = false;
  for (Id id = 0; id < components.size(); ++id) {
    if (components[id].size() == 1 && !contains(needs[components[id][0]], components[id][0])) continue;
    for (const Id family : components[id]) dissolve(members_[family]);
    has_dissolved = true;
  }
  if (has_dissolved) gather(recursion);
}

void Families::find_picks(const Problem& problem, const Recursion& recursion) {
  const auto disqualify = [&](Literal literal) {
    if (picks(literal)) picks_[program_.atom(literal.atom()).choice] = false;
  };
  std::ranges::for_each(problem.queries, disqualify);
  std::ranges::for_each(problem.evidence, disqualify);
  std::vector<std::span<const Literal>> first_bodies(program_.choice_count());
  const auto have_one_gate = [&](std::span<const Literal> a, std::span<const Literal> b, Id choice) {
    const auto is_gate = [&](Literal literal) { return program_.atom(literal.atom()).choice != choice; };
    for (std::size_t i = 0, j = 0;; ++i, ++j) {
      while (i < a.size() && !is_gate(a[i])) ++i;
      while (j < b.size() && !is_gate(b[j])) ++j;
      if (i == a.size() || j == b.size() || a[i] != b[j]) return i == a.size() && j == b.size();
    }
  };
  for (Id atom = 0; atom < program_.atom_count(); ++atom) {
    for (const auto body : program_.bodies(atom)) {
      for (const Literal literal : body) {
        if (!picks(literal)) continue;
        const Id choice = program_.atom(literal.atom()).choice;
        const bool is_first = first_bodies[choice].empty();
        if (is_first) first_bodies[choice] = body;
        if (literal.negated() || recursion.is_recursive(atom) || std::exchange(heads_[literal.atom()], atom) != 0 ||
            (!is_first && !have_one_gate(first_bodies[choice], body, choice))) {
          disqualify(literal);
        }
      }
    }
  }
  for (Id atom = 0; atom < program_.atom_count(); ++atom) {
    for (const auto body : program_.bodies(atom)) {
      bool has_pick = false;
      for (const Literal literal : body) {
        if (picks(literal) && std::exchange(has_pick, true)) disqualify(literal);
      }
    }
  }
}

void Families::gather(const Recursion& recursion) {
  DisjointSets sets(program_.atom_count());
  for (Id choice = 0; choice < program_.choice_count(); ++choice) {
    const auto [first, count, origin] = program_.choice(choice);
    Id last = 0;
    for (const Id head : std::span(heads_).subspan(first, picks_[choice] ? count : 0)) {
      if (head != 0 && last != 0) sets.unite(head, last);
      if (head != 0) last = head;
    }
  }
  std::vector<Id> numbers(program_.atom_count());
  std::vector<std::pair<Id, Id>> keyed;
  Id count = 0;
  for (Id atom = 1; atom < program_.atom_count(); ++atom) {
    if (program_.atom(atom).is_outcome() || recursion.is_recursive(atom)) continue;
    if (sets.find(atom) == atom) numbers[atom] = count++;
    keyed.emplace_back(numbers[sets.find(atom)], atom);
  }
  members_ = Lists<Id>::group(count, keyed);
}

std::vector<Id> Families::kinship(const Recursion& recursion) const {
  DisjointSets kin(program_.atom_count());
  for (Id family = 0; family < members_.size(); ++family) {
    for (const Id atom : members_[family]) kin.unite(atom, members_[family][0]);
  }
  // A context is a hash of the head's kin and the rest of the body. A collision costs no more than a wrong hint.
  KeyNumbering contexts;
  std::vector<Id> first_in_context;
  std::vector<bool> is_seen(program_.choice_count());
  const auto is_derived = [&](Literal literal) {
    return !literal.negated() && !program_.atom(literal.atom()).is_outcome();
  };
  const std::vector<Id>& bottom_up = recursion.components().items();
  for (auto head = bottom_up.rbegin(); head != bottom_up.rend(); ++head) {
    for (const auto body : program_.bodies(*head)) {
      std::uint64_t whole = mix(1, kin.find(*head));
      bool is_repeat = false;
      for (const Literal literal : body) {
        if (!picks(literal)) whole += mix(0, literal.code());
        if (!picks(literal)) continue;
        is_repeat = is_seen[program_.atom(literal.atom()).choice];
        is_seen[program_.atom(literal.atom()).choice] = true;
      }
      for (const Literal literal : body) {
        if (is_repeat || !is_derived(literal)) continue;
        const auto [context, is_new] = contexts.insert(whole - mix(0, literal.code()));
        if (is_new) first_in_context.push_back(literal.atom());
        kin.unite(first_in_context[context], literal.atom());
      }
    }
  }
  std::vector<Id> numbers = identity(program_.atom_count());
  for (Id& number : numbers) number = kin.find(number);
  return numbers;
}

void Families::dissolve(std::span<const Id> atoms) {
  std::vector<std::pair<Id, Id>> picked;
  for (const Id atom : atoms) {
    for (const auto body : program_.bodies(atom)) {
      for (const Literal literal : body) {
        if (picks(literal)) picked.emplace_back(program_.atom(literal.atom()).choice, atom);
      }
    }
  }
  sort_unique(picked);
  for (std::size_t i = 1; i < picked.size(); ++i) {
    if (picked[i - 1].first == picked[i].first) picks_[picked[i].first] = false;
  }
}

}  // namespace haply
