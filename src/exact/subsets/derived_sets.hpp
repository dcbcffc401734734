#pragma once

#include <span>
#include <vector>

#include "base/budget.hpp"
#include "base/ids.hpp"
#include "haply/real.hpp"

namespace haply {

/// An independent rule between the atoms 0 to n - 1. From n it needs no atom; to n it must not fire.
struct RandomArc {
  Id from;
  Id to;
  Real hit;
  Real miss;
};

/// For each set of the atoms, as bits: the probability that exactly those are derived and no arc to n fires.
/// It takes 3^n steps, and only adds and multiplies, so each result is right to about n^2 roundings however small.
std::vector<Real> derived_sets(Id atom_count, std::span<const RandomArc> arcs, Budget& budget);

}  // namespace haply
