#include "row_layout.hpp"

#include <bit>

namespace haply {
namespace {

void find_room(RowLayout::BitField& field, int width, std::vector<std::uint64_t>& used) {
  for (;; ++field.word) {
    if (field.word == used.size()) used.push_back(0);
    for (field.shift = 0; field.shift + width <= 64; ++field.shift) {
      field.mask = ((std::uint64_t{1} << width) - 1) << field.shift;
      if ((used[field.word] & field.mask) == 0) return;
    }
  }
}

}  // namespace

// Backwards: the variables that share a table with one and outlive it are all there when it is forgotten.
RowLayout lay_out_rows(const FactorGraph& graph, const Schedule& schedule, const std::vector<Id>& value_counts) {
  RowLayout layout{std::vector<RowLayout::BitField>(graph.variables.size())};
  std::vector<std::uint64_t> used;
  std::vector<Id> slots;
  const auto occupy = [&](const RowLayout::BitField& field) {
    used[field.word] |= field.mask;
    if (field.slot != kNone) slots.push_back(field.slot);
  };
  for (Id step = size_of(schedule.steps); step-- > 0;) {
    used.assign(layout.word_count, 0);
    slots.clear();
    for (const Id variable : schedule.scopes[graph.factor_count() + step]) occupy(layout.of_variable[variable]);
    for (const Id variable : schedule.forgotten[step]) {
      RowLayout::BitField& field = layout.of_variable[variable];
      find_room(field, static_cast<int>(std::bit_width(value_counts[variable] - 1)), used);
      if (graph.variables[variable].is_recursive) {
        for (field.slot = 0; contains(slots, field.slot);) ++field.slot;
        layout.slot_count = std::max(layout.slot_count, field.slot + 1);
      }
      occupy(field);
    }
    layout.word_count = size_of(used);
  }
  return layout;
}

}  // namespace haply
