#pragma once

#include "ground/ground_program.hpp"

namespace haply {

/// The queries and the evidence of a problem, by their places, in groups that share no choice and no atom.
struct IndependentParts {
  Lists<Id> queries;
  Lists<Id> evidence;

  [[nodiscard]] Id size() const { return queries.size(); }
};

/// The shortcut "independent-parts". Their weights multiply, and a query hangs on the evidence of its own part alone.
IndependentParts independent_parts(const Problem& problem);

/// All in one group, unless nothing is asked or observed.
IndependentParts one_part(const Problem& problem);

}  // namespace haply
