#pragma once

#include <vector>

#include "rewrite/rules.hpp"

namespace haply {

/// What is known of a term, as bits. Each stays true when the term is bound further.
using Kind = Id;
enum KindBit : Kind {
  kIsGround = 1,
  kIsNumber = 2,  ///< Small enough that no sum of such overflows.
  kIsInteger = 4,
  kIsProbability = 8,
  kIsList = 16,  ///< One that ends in `[]`.
};
inline constexpr Kind kAnyTerm = 0;
inline constexpr Kind kAnyInteger = kIsGround | kIsNumber | kIsInteger;
/// Of the answers of a goal that has none.
inline constexpr Kind kNoTerm = 31;

Kind kind_of_constant(Term constant);

/// The kinds of a clause's variables at one point of its body.
class Kinds {
 public:
  explicit Kinds(const Store& store) : store_(&store) {}

  [[nodiscard]] Kind of(Term term) const;
  [[nodiscard]] bool is(Term term, Kind kind) const { return (of(term) & kind) == kind; }
  /// Of the value of an arithmetic expression. kAnyTerm if evaluating it may raise an error.
  [[nodiscard]] Kind of_value(Term expression, int depth = 0) const;
  [[nodiscard]] std::vector<Kind> of_arguments(Term goal) const;
  /// Notes that the term is of this kind too.
  void learn(Term term, Kind kind);
  void learn_arguments(Term goal, std::span<const Kind> kinds);
  /// Keeps what holds in both.
  void join(const Kinds& other);

 private:
  const Store* store_;
  std::vector<Kind> kinds_;
};

}  // namespace haply
