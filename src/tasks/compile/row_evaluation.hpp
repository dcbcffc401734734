#pragma once

#include "circuit/tape.hpp"
#include "haply/compiled.hpp"

namespace haply {

struct CompiledQueries::Data {
  struct Group {
    Id first_fact;
    Id fact_count;
    bool has_rest;
    double rest;  ///< In the model. Near 0 it is more precise than 1 less the facts.
  };

  std::vector<std::string> queries;
  std::vector<Fact> facts;
  std::vector<std::string> observables;
  std::vector<Group> groups;
  Tape tape;
  /// By leaf: its place among the facts, then each group's rest, then two for each observable. kNone for a probe.
  std::vector<Id> slots;
};

/// Returns the probabilities of each row, and fills in `gradients` unless it is empty.
std::vector<double> evaluate_rows(const CompiledQueries::Data& data, const CompiledQueries::Batch& batch,
                                  std::span<const double> factors, std::span<double> gradients, const Limits& limits);

}  // namespace haply
