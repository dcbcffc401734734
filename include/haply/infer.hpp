#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haply/question.hpp"
#include "haply/real.hpp"
#include "haply/strategy.hpp"

namespace haply {

enum class Method {
  Exact,
  Explanation,  ///< The likeliest proof.
  KBest,        ///< The likeliest minimal proofs.
  KOptimal,     ///< Proofs picked one by one for the probability that they add.
  Bounds,       ///< Certain bounds.
  MonteCarlo,   ///< Sampled worlds.
  Dnf,          ///< Sampled proofs and worlds, after Karp and Luby.
  Auto,         ///< Exact where that fits the limits, and else the tightest interval to be had.
};

inline constexpr std::array<std::pair<std::string_view, Method>, 8> kMethods{{{"exact", Method::Exact},
                                                                              {"explanation", Method::Explanation},
                                                                              {"kbest", Method::KBest},
                                                                              {"koptimal", Method::KOptimal},
                                                                              {"bounds", Method::Bounds},
                                                                              {"montecarlo", Method::MonteCarlo},
                                                                              {"dnf", Method::Dnf},
                                                                              {"auto", Method::Auto}}};

/// Each method reads the options that concern it. One out of its range is an Error of kind Usage.
struct InferOptions {
  Question question;
  Strategy strategy = Strategy::Auto;
  Method method = Method::Exact;

  std::size_t proofs = 10;
  bool with_ties = false;  ///< KBest also takes the proofs that tie with the last.
  double theta = 0;        ///< KOptimal stops when no proof adds more, and KBest when none is likelier.
  /// The most that `upper - lower` may be. It is 0.01 unless a relative error or a number of samples is given.
  std::optional<double> width;
  std::optional<double> relative_error;
  std::optional<std::uint64_t> samples;
  double confidence = 0.95;
  std::uint64_t seed = 0;
  bool draws = false;  ///< Whether to fill `Inference::drawing`.
};

/// What is promised of an answer's `lower` and `upper`.
enum class Guarantee {
  Exact,
  LowerBound,  ///< The value is `lower`, which is certain.
  Bounds,      ///< Both are certain, and the value is their middle.
  Confidence,  ///< They hold the probability with the stated confidence.
};

/// As in JSON output: "exact", "lower_bound", "bounds" or "confidence".
std::string_view name_of(Guarantee guarantee);

struct Proof {
  Real value;
  std::vector<std::string> facts;  ///< Such as `edge(a,b)` and `\+rain`.
};

struct Answer {
  std::string query;  ///< Written so that it reads back.
  Real value;
  Real lower;
  Real upper;
  Guarantee guarantee = Guarantee::Exact;
  /// Where it was asked.
  int line = 0;
  int column = 0;

  std::vector<Proof> proofs;
  /// Whether a limit stopped the method before it had what was asked for.
  bool is_cut_short = false;
  // Of an answer with a confidence.
  double confidence = 0;
  std::uint64_t samples = 0;
  double effective_samples = 0;
  std::string sampler;  ///< How the samples were drawn, in words.
  /// Whether the confidence is itself an estimate, because the samples are weighted or come from Markov chains.
  bool is_nominal = false;
  /// Where the probability of the proofs was sampled, it lies between `lower` and this. `upper` is that of the query.
  std::optional<Real> proofs_upper;
};

struct Inference {
  std::vector<Answer> answers;  ///< In the order of the queries.
  /// The probability of the evidence: an estimate after sampling, and 0 if the method did not find it.
  Real evidence = 1;
  std::string drawing;  ///< The proofs, for Graphviz.
};

struct ExplainOptions {
  Question question;
  std::size_t proofs = 100;  ///< The most for one query.
  bool draws = false;
};

}  // namespace haply
