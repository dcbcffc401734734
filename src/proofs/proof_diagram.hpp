#pragma once

#include "base/budget.hpp"
#include "base/id_table.hpp"
#include "circuit/circuit.hpp"
#include "proofs/partial_world.hpp"

namespace haply {

/// A decision diagram for a set of proofs, built from the top: it decides on the choice that most of them share, and
/// takes apart those that share nothing. For {ab, ac, d} it finds that d
/// stands apart, and that the rest is a and {b, c}. Each node is a set of proofs less those that others subsume, and
/// equal sets are one node: a decision-DNNF, as top-down compilers build. With no fixed order it stays far smaller than
/// an ordered diagram. What it has built serves later calls, also after a turn has ended.
class ProofDiagram {
 public:
  explicit ProofDiagram(const GroundProgram& program);

  /// A circuit whose root is the weight of the worlds where one of the proofs holds or, if `is_negated`, none does.
  Circuit compile(std::span<const GroundProof> proofs, bool is_negated, Turn& turn);
  /// The nodes of the last circuit.
  [[nodiscard]] Id size() const { return size_; }

 private:
  /// What a set of proofs comes to.
  struct Node {
    enum class Kind : std::uint8_t { Unexpanded, Decision, AnyOf, AllOf };

    Kind kind = Kind::Unexpanded;
    Id subject = kNone;  ///< The choice that is decided, or the shared literals that come before the one child.
    Id children = kNone;
  };

  static constexpr Id kNoProof = 0;
  static constexpr Id kSureProof = 1;

  Id node_of(std::vector<Id>& proofs);
  void expand(Id id, Turn& turn);
  bool split(std::span<const Id> proofs, std::vector<Id>& children);
  /// The node for what is left of the proofs once some outcomes are chosen.
  Id given(std::span<const Id> proofs, std::span<const Literal> chosen, Turn& turn);
  Circuit emit(Id root, bool is_negated, Budget& budget);

  const GroundProgram& program_;
  SequenceNumbering<Literal> proofs_;
  std::vector<std::uint64_t> signatures_;  ///< By proof: a bit for each literal.
  SequenceNumbering<Id> sets_;
  std::vector<Node> nodes_;  ///< By set.
  Lists<Id> children_;
  std::vector<Id> pending_;
  Id size_ = 0;

  // By choice, and cleared after each use.
  std::vector<Id> marks_;
  std::vector<double> scores_;
  std::vector<Literal> scratch_;
};

}  // namespace haply
