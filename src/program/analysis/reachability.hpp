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

/// Recognises left, right and double recursion over any union of tables. The predicate must be linked.
std::optional<Reachability> as_reachability(const Program& program, const Predicate& predicate);

}  // namespace haply
