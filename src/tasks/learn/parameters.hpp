#pragma once

#include <optional>

#include "base/id_table.hpp"
#include "base/random.hpp"

namespace haply {

/// The weights that learning works on, by slot. Slots 0 and 1 hold those numbers.
class Parameters {
 public:
  /// Free weights that always sum to their mass: the learnable heads of a choice, and perhaps its rest.
  struct Group {
    Id first;
    Id end;
    double mass;
  };

  /// Equal weights share a slot.
  Id add_fixed(double weight);
  /// Returns the first slot. Starts that are not given share what the others leave.
  Id add_group(std::span<const std::optional<double>> starts, double mass);

  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
  /// With even shares where no start was given.
  [[nodiscard]] const std::vector<double>& defaults() const { return defaults_; }
  /// A point to start from, with no free weight at 0. Unless it `keeps_starts`, all of it is random.
  [[nodiscard]] std::vector<double> start(Random random, bool keeps_starts) const;
  /// The same for the slots that `weights` lacks, which are those from a group on.
  void extend_start(std::vector<double>& weights, std::size_t first_group, Random& random, bool keeps_starts) const;
  /// Scales a group's weights to its mass.
  static void normalize(const Group& group, std::span<double> weights);

 private:
  std::vector<double> defaults_{0, 1};
  std::vector<bool> is_given_{true, true};
  std::vector<Group> groups_;
  KeyNumbering fixed_;
  std::vector<Id> fixed_slots_;
};

}  // namespace haply
