#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "haply/real.hpp"

namespace haply {

struct RankedInstance {
  std::string goal;
  Real value;
};

struct GeneralizeOptions {
  /// Such as `edge/3`. With none, they are the predicates that have only facts.
  std::vector<std::string> operational;
  bool explains_each = false;      ///< Whether each example gets an explanation of its own.
  std::optional<std::size_t> top;  ///< The most instances.
  std::string clause;              ///< If there is one, its instances are ranked, and no examples are read.
  bool draws = false;
};

struct GeneralClause {
  std::string clause;  ///< Without its full stop.
  Real probability;    ///< The product over its examples of their proofs; with `explains_each`, the highest of them.
  std::vector<std::string> examples;
};

struct Generalized {
  std::vector<GeneralClause> explanations;  ///< The one with the most examples first.
  std::vector<RankedInstance> instances;    ///< By their likeliest proof through an explanation, the best first.
  std::string drawing;                      ///< The first explanation, for Graphviz.
};

enum class Scoring {
  Frequency,         ///< The sum over the positive examples, less that over the negative ones.
  Likelihood,        ///< The product over the positive ones, times that of the complements of the negative ones.
  LikelihoodOfBest,  ///< The same, but for only so many of the best positive ones.
};

enum class Membership { Explanation, Success };

struct MineOptions {
  std::size_t top = 10;             ///< Those that tie with the last are kept too.
  std::optional<double> threshold;  ///< If there is one, all clauses that reach it are kept instead.
  Scoring score = Scoring::Frequency;
  std::size_t cover = 1;  ///< For LikelihoodOfBest.
  Membership membership = Membership::Explanation;
  std::size_t max_literals = 4;
  bool ranks = false;  ///< Whether to list the best clause's instances that are no examples.
  bool draws = false;
  bool prunes = true;  ///< Without, it finds the same and shows what pruning and reuse are worth.
};

struct MinedClause {
  std::string clause;  ///< Its variables stand for different constants, none of which it mentions.
  double score = 0;
  std::optional<Real> likelihood;  ///< The score without underflow, if it is a likelihood.
};

struct Mined {
  std::vector<MinedClause> clauses;  ///< The best first. Each covers a positive example.
  std::vector<RankedInstance> instances;
  std::uint64_t tested = 0;
  bool is_cut_short = false;
  std::string drawing;  ///< The best clause, for Graphviz.
};

}  // namespace haply
