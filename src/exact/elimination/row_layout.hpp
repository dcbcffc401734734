#pragma once

#include <vector>

#include "exact/decomposition/schedule.hpp"
#include "exact/factors/factor_graph.hpp"

namespace haply {

/// Where each variable stands in the rows of sparse tables. It keeps its place for life, so joins move no bits.
struct RowLayout {
  struct BitField {
    std::uint64_t mask = 0;  ///< Empty unless rows hold its value.
    Id word = 0;
    Id shift = 0;
    Id slot = kNone;  ///< Of a recursive variable.
  };

  std::vector<BitField> of_variable;
  Id word_count = 1;
  Id slot_count = 0;
};

/// `value_counts` says how many values rows tell apart for each variable.
RowLayout lay_out_rows(const FactorGraph& graph, const Schedule& schedule, const std::vector<Id>& value_counts);

}  // namespace haply
