#pragma once

#include <optional>

#include "program/program.hpp"

namespace haply {

/// Two columns of a table of ground facts, read as arcs.
struct ArcSource {
  const Predicate* facts;
  Id from;
  Id to;

  bool operator==(const ArcSource&) const = default;
};

/// A predicate that says that a path of arcs leads from its first argument to its second.
struct Reachability {
  std::vector<ArcSource> sources;
  bool is_reflexive = false;
};

/// The relation that a linked predicate p has for ground calls, if that is plain reachability.
///
/// Each clause must be one of these, where e stands for a union of tables, in either direction:
///
///     p(X,X).                        reflexive
///     p(X,Y) :- e(X,Y).              exits E
///     p(X,Y) :- e(X,Z), p(Z,Y).      first steps F
///     p(X,Y) :- p(X,Z), e(Z,Y).      last steps L
///     p(X,Y) :- p(X,Z), p(Z,Y).      transitive
///
/// They derive nothing but paths over the union S of E, F and L. They derive all such paths if each arc of S is a path
/// (p is reflexive, or E is S) and each path can be extended (p is transitive, or F is S, or L is S).
/// A clause may also test X \== Y: a shortest path between different nodes has no part with equal ends.
/// X \= Y is the same test only if every call is ground, so then each step must stand before its call.
/// A table is a predicate of ground facts alone. With `is_learning`, their labels may also be learnable.
std::optional<Reachability> as_reachability(const Program& program, const Predicate& predicate,
                                            bool is_learning = false);

/// For each row of a predicate, the disjunction that makes it a ground fact with a learnable label, or kNone.
std::vector<Id> learnable_facts(const Program& program, const Predicate& predicate);

}  // namespace haply
