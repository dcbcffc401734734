#pragma once

#include <functional>

#include "base/id_table.hpp"
#include "circuit/tape.hpp"
#include "haply/real.hpp"

namespace haply {

/// Many circuits over one vector of weights. Those of one shape are stored once and evaluated together, in vector
/// lanes and on all threads. Each leaf names its slot in the vector.
class Batches {
 public:
  static constexpr Id kZeroSlot = 0;
  static constexpr Id kOneSlot = 1;

  /// `slots` is by leaf, with kNone where each item has its own.
  Id add_shape(Tape tape, const std::vector<Id>& slots);
  /// An item that was added before keeps its number.
  Id add_item(Id shape, std::span<const Id> own_slots);
  [[nodiscard]] Id item_count() const { return items_.size(); }

  /// How much an item's root counts, given its value.
  using Factor = std::function<double(Id item, double root)>;
  struct Result {
    std::vector<Real> roots;
    std::vector<double> gradient;  ///< By slot: of the sum of each root, or each root's logarithm, times its factor.
  };
  /// With no factor it finds only the roots.
  Result evaluate(std::span<const double> weights, const Factor& factor, bool is_logarithmic, Budget& budget);

 private:
  struct Shape {
    Tape tape;
    std::vector<Id> slots;
    std::vector<Id> own_leaves;
    std::vector<Id> items;
  };
  struct Batch {
    const Shape* shape;
    std::span<const Id> items;
  };
  class Worker;

  std::vector<Shape> shapes_;
  SequenceNumbering<Id> shape_keys_;
  SequenceNumbering<Id> items_;  ///< The shape, then the item's own slots.
  std::vector<Id> key_;
  std::optional<std::size_t> phase_;  ///< For a cluster. All evaluations with a factor must have the same one.
};

}  // namespace haply
