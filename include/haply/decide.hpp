#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "haply/infer.hpp"

namespace haply {

struct AtomValue {
  std::string atom;
  bool holds = false;
};

struct MpeOptions {
  Question question;
  bool wants_least_likely = false;
};

struct MapOptions {
  Question question;
};

struct Assignment {
  std::vector<AtomValue> atoms;
  Real probability;  ///< Together with the evidence.
};

enum class Search {
  Exact,
  Local,  ///< Hill climbing.
};

struct DecideOptions {
  Question question;  ///< Only its evidence counts.
  Search search = Search::Exact;
  std::size_t restarts = 5;  ///< How many times a local search starts.
  /// Exact, or one that picks proofs for each utility: Explanation, KBest or KOptimal.
  Method method = Method::Exact;
  std::size_t proofs = 10;
  std::uint64_t seed = 0;
};

struct Decisions {
  std::vector<AtomValue> atoms;       ///< Those that some utility depends on.
  double score = 0;                   ///< The expected utility, as the method sees it.
  std::optional<double> exact_score;  ///< Unless that is too hard.
  /// Whether it is proved that no other decisions have a higher exact score.
  bool is_optimal = false;
  bool is_cut_short = false;
  std::uint64_t evaluations = 0;
};

}  // namespace haply
