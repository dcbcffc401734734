#pragma once

#include <any>
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "haply/question.hpp"

namespace haply {

/// What stands before `::`.
struct Label {
  std::string text;
  std::string atom;              ///< That it labels.
  std::optional<double> number;  ///< If it is an arithmetic expression.
};

/// A commutative semiring with a complement. Any of its functions may throw.
class Semiring {
 public:
  using Weight = std::any;

  Semiring() = default;
  Semiring(const Semiring&) = delete;
  Semiring& operator=(const Semiring&) = delete;
  virtual ~Semiring() = default;

  virtual Weight zero() = 0;
  virtual Weight one() = 0;
  virtual Weight plus(const Weight& a, const Weight& b) = 0;
  virtual Weight times(const Weight& a, const Weight& b) = 0;
  virtual Weight weight(const Label& label) = 0;
  /// The weight of a fact being false. For a disjunction that chooses no head, both arguments are sums over its heads.
  virtual Weight complement(const Label& label, const Weight& weight) = 0;
  /// Equal weights must have equal texts.
  virtual std::string text(const Weight& weight) = 0;

  // What follows only lets haply take shortcuts.

  /// Whether a + a = a.
  virtual bool is_idempotent() { return false; }
  /// Whether a weight and its complement sum to one.
  virtual bool is_complementary() { return false; }
  /// If `plus` always picks one of its arguments: whether it picks `a` and not `b`. Then answers have a witness.
  virtual std::optional<bool> prefers(const Weight& /*a*/, const Weight& /*b*/) { return std::nullopt; }
  /// If `plus` picks the cheaper weight and `times` adds costs: this one's cost.
  virtual std::optional<double> cost(const Weight& /*weight*/) { return std::nullopt; }
};

/// The names of all built-in semirings.
std::vector<std::string_view> semirings();

/// Those that every release has.
inline constexpr std::array<std::string_view, 10> kSemirings{
    "probability", "maxproduct", "minplus", "maxplus", "maxmin", "count", "boolean", "polynomial", "bdd", "symbolic"};

enum class Over {
  Interpretations,  ///< Of all labelled facts, also those that no proof uses.
  Explanations,     ///< The minimal ones.
};

struct WeighOptions {
  Question question;
  /// One of `semirings()`. If there is none, it is the model's own, or else "probability".
  std::string semiring;
  std::shared_ptr<Semiring> own_semiring;  ///< It takes the place of any other.
  Over over = Over::Interpretations;
  bool counts_unused_facts = true;  ///< If not, interpretations are of the facts that the query depends on.
};

struct WeighedAnswer {
  std::string query;
  std::string weight;            ///< As text, which keeps all its digits.
  std::optional<double> number;  ///< If that text is a finite number.
  /// Where addition picks one: the literals of the best explanation, or the true facts of the best interpretation.
  std::optional<std::vector<std::string>> witness;
};

struct Weights {
  std::vector<WeighedAnswer>
      answers;  ///< Each of a query together with the evidence. Only probabilities are divided by it.
};

}  // namespace haply
