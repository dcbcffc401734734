#pragma once

#include "base/budget.hpp"
#include "base/id_table.hpp"
#include "circuit/circuit.hpp"
#include "haply/weigh.hpp"

namespace haply {

/// Weighs goals of one ground program in a semiring, by the cheapest method that its properties allow.
class Weigher {
 public:
  struct Result {
    Semiring::Weight weight;
    std::optional<std::vector<Id>> witness;  ///< Outcomes.
  };

  /// `weights` is by atom. The program's own weights must not be 0, and its choices must be their own origins.
  Weigher(const GroundProgram& program, std::vector<Semiring::Weight> weights, Semiring& semiring, Budget& budget);

  /// Both weigh the conjunction of some literals.
  Result over_interpretations(std::span<const Literal> literals, bool counts_unused);
  Result over_explanations(std::span<const Literal> literals);

 private:
  /// A weight that knows which choices it has accounted for, so that a sum can make up for those that a term skips.
  struct Value {
    Semiring::Weight weight;  ///< Empty for zero.
    bool is_one = false;
    Id choices = 0;  ///< A set.
    Id witness = kNone;
  };
  struct Operations;
  /// An outcome, or two other witnesses together.
  struct Witness {
    Id first;
    Id second;
  };

  Value one() { return {one_, true}; }
  Value value_of(Id outcome, bool accounts);
  Value times(const Value& a, const Value& b);
  void add(Value& sum, Value term);
  Id add_witness(Witness witness);
  Id unite(Id a, Id b);
  Id set_of(std::span<const Id> choices);
  Value extended(const Value& value, Id choices);
  template <typename ValueOf>
  Value evaluate(const Circuit& circuit, ValueOf value_of);
  Result result_of(const Value& value);
  std::optional<Result> cheapest_explanation(Problem problem);

  const GroundProgram& program_;
  Extractor extractor_;
  std::vector<Semiring::Weight> weights_;
  Semiring& semiring_;
  Budget& budget_;
  Semiring::Weight one_;
  bool is_selective_;

  std::vector<Value> totals_;   ///< By choice: the sum of its outcomes. Sets leave out those where that is one.
  SequenceNumbering<Id> sets_;  ///< As words of bits.
  KeyNumbering pairs_;
  std::vector<Id> unions_;
  KeyNumbering extensions_;
  std::vector<Value> factors_;
  std::vector<Witness> witnesses_;
};

}  // namespace haply
