#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "syntax.hpp"

// The distribution semantics, as plainly as it can be computed: from the source text, world by world, in exact
// rationals. It shares no code with src/.
namespace reference {

enum class Truth : std::uint8_t { False, True, Undefined };

/// One grounding of a probabilistic clause or of a decision. Its last outcome is that none of the heads is chosen.
struct Choice {
  std::vector<std::string> heads;
  std::vector<Rational> weights;  ///< Of a decision: 1 for each outcome that may be taken.
  bool is_decision = false;
  bool has_body = false;
};

struct World {
  mpz_class weight;                    ///< Over `Worlds::denominator`. It may be 0.
  std::vector<std::uint8_t> outcomes;  ///< By choice.
  Truth evidence = Truth::True;
  std::vector<Truth> queries;
  std::vector<Truth> utilities;
};

struct Worlds {
  /// Empty if the worlds were run in Prolog.
  std::vector<Choice> choices;
  /// The ground instances that are asked for and might hold, written without blanks.
  std::vector<std::string> queries;
  std::vector<Rational> utilities;
  std::vector<World> all;
  mpz_class denominator = 1;
  bool has_evidence = false;
  bool has_negation = false;

  /// The probability of the worlds in which the evidence holds, and the condition too.
  [[nodiscard]] Rational weight_where(const std::function<bool(const World&)>& condition) const;
  [[nodiscard]] Rational evidence() const;
  /// Whether some possible world leaves the evidence undefined, or a query or utility where the evidence holds.
  [[nodiscard]] bool is_undefined() const;
  /// Of each query given the evidence, which must be possible.
  [[nodiscard]] std::map<std::string, Rational> probabilities() const;
};

/// By the well-founded model of each world. It knows facts, rules, annotated disjunctions, negated heads, decisions,
/// `query/1`, `evidence/1,2` with `do/1`, and `utility/2`; in bodies `\+`, `;`, `forall/2`, comparisons, `is/2`,
/// `between/3` and `member/2`. Each rule must bind its variables from left to right, whatever the call; a certain
/// fact with variables stands for its instances over the program's constants.
Worlds well_founded_worlds(const std::string& program);

/// By running each world in SWI-Prolog, without tabling: for cuts, conditions, exceptions, lists and `findall/3`.
/// A program is out of reach if some world does not end, or raises an exception that nothing catches.
Worlds prolog_worlds(const std::string& program);

/// The first of the two that reaches the program.
Worlds evaluate(const std::string& program);

}  // namespace reference
