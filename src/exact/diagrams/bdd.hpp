#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/budget.hpp"
#include "base/ids.hpp"

namespace haply {

/// A Boolean function: a node of a `Bdds`, perhaps complemented. The default is false.
class Bdd {
 public:
  constexpr Bdd() = default;
  static constexpr Bdd of(Id node, bool complemented = false) { return Bdd(node << 1 | (complemented ? 1 : 0)); }

  [[nodiscard]] constexpr Id code() const { return code_; }
  [[nodiscard]] constexpr Id node() const { return code_ >> 1; }
  [[nodiscard]] constexpr bool is_complemented() const { return (code_ & 1) != 0; }
  [[nodiscard]] constexpr Bdd negated_if(bool negate) const { return Bdd(code_ ^ (negate ? 1 : 0)); }
  constexpr Bdd operator~() const { return negated_if(true); }
  friend constexpr auto operator<=>(Bdd, Bdd) = default;  // NOLINT(modernize-use-nullptr)

 private:
  constexpr explicit Bdd(Id code) : code_(code) {}

  Id code_ = 0;
};

inline constexpr Bdd kFalse;
inline constexpr Bdd kTrue = ~kFalse;

/// Reduced ordered binary decision diagrams with complement edges. Level 0 is the top.
/// A node's children always have smaller numbers than it has.
class Bdds {
 public:
  Bdds() { rebuild_tables(); }

  Bdd decide(Id level, Bdd low, Bdd high);
  /// If the turn ends first, nothing is lost but some of the work.
  Bdd conjoin(Bdd a, Bdd b, Turn& turn);
  Bdd disjoin(Bdd a, Bdd b, Turn& turn) { return ~conjoin(~a, ~b, turn); }

  /// kNone for a constant.
  [[nodiscard]] Id level(Bdd f) const { return nodes_[f.node()].level; }
  [[nodiscard]] Bdd low(Bdd f) const { return nodes_[f.node()].low.negated_if(f.is_complemented()); }
  [[nodiscard]] Bdd high(Bdd f) const { return nodes_[f.node()].high.negated_if(f.is_complemented()); }
  [[nodiscard]] Id node_count() const { return size_of(nodes_); }

  [[nodiscard]] bool has_much_garbage() const { return nodes_.size() > next_collection_; }
  /// Frees the nodes that no root reaches and renumbers the rest. Only the roots stay valid.
  void collect_garbage(std::span<Bdd> roots);

 private:
  struct Node {
    Id level;
    Bdd low;  ///< Never complemented.
    Bdd high;
    Id next;  ///< In its bucket.
  };
  struct Memo {
    Bdd a;
    Bdd b;
    Bdd conjunction;
  };
  struct Frame {
    Bdd a;
    Bdd b;
    Bdd high_a;  ///< Gives way to the low child of the result.
    Bdd high_b;
    Id level;
    bool has_low;
  };

  Id& bucket(Id level, Bdd low, Bdd high);
  Memo& memo(Bdd a, Bdd b);
  void rebuild_tables();

  static constexpr std::size_t kFewNodes = 1 << 18;

  std::vector<Node> nodes_{{kNone, {}, {}, 0}};
  std::vector<Id> buckets_;
  std::vector<Memo> memos_;
  int shift_ = 0;
  std::vector<Frame> frames_;
  std::size_t next_collection_ = kFewNodes;
};

}  // namespace haply
