#pragma once

#include "ground/ground_program.hpp"

namespace haply {

/// The queries and the evidence of a problem, by their places, in groups that share no choice and no atom.
struct IndependentParts {
  Lists<Id> queries;
  Lists<Id> evidence;

  [[nodiscard]] Id size() const { return queries.size(); }
};

IndependentParts independent_parts(const Problem& problem);

}  // namespace haply
