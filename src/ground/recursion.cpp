#include "ground/recursion.hpp"

namespace haply {

bool Recursion::includes(Kind general, Kind special) {
  return general == special || general == Kind::Negative || special == Kind::None ||
         (general == Kind::Positive && special == Kind::Linear);
}

Recursion::Recursion(const GroundProgram& program)
    : components_(strong_components(program.dependencies())),
      component_of_(membership(components_)),
      kinds_(components_.size(), Kind::None) {
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    Kind& kind = kinds_[component_of_[atom]];
    for (const auto body : program.bodies(atom)) {
      Id looping = 0;
      for (const Literal literal : body) {
        if (!loops(atom, literal)) continue;
        Kind own = ++looping > 1 ? Kind::Positive : Kind::Linear;
        if (literal.negated()) own = Kind::Negative;
        if (!includes(kind, own)) kind = own;
      }
    }
    if (!includes(worst_, kind)) worst_ = kind;
    recursive_atom_count_ += kind == Kind::None ? 0 : 1;
  }
}

std::vector<Literal> loop_through_negation(const GroundProgram& program, const Recursion& recursion, Id atom) {
  struct Visit {
    Literal literal;
    Id from;
  };
  std::vector<Visit> visits{{Literal::of(atom), kNone}};
  std::vector<bool> is_seen(program.atom_count());
  for (Id next = 0; next < visits.size(); ++next) {
    const Id head = visits[next].literal.atom();
    if (next > 0 && head == atom) {
      std::vector<Literal> loop;
      for (Id at = next; at != kNone; at = visits[at].from) loop.push_back(visits[at].literal);
      return {loop.rbegin(), loop.rend()};
    }
    for (const auto body : program.bodies(head)) {
      for (const Literal literal : body) {
        if (!recursion.loops(head, literal) || is_seen[literal.atom()] || (next == 0 && !literal.negated())) continue;
        is_seen[literal.atom()] = true;
        visits.push_back({literal, next});
      }
    }
  }
  return {};
}

}  // namespace haply
