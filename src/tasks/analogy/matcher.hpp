#pragma once

#include "database.hpp"

namespace haply {

/// Values for a pattern's variables, all different and none of them a constant of the pattern.
struct Match {
  std::vector<Id> values;  ///< By variable; kNone where there is none yet.
  std::vector<Id> rows;    ///< By literal; likewise.
  double probability = 1;
};

/// Joins the literals of a pattern, at each step the one with the fewest rows, and the likeliest rows first.
class Matcher {
 public:
  /// Is given each match above the floor, and returns the floor from then on.
  using Visit = std::function<double(const Match& match)>;

  Matcher(const Database& database, Budget& budget);

  /// Completes a partial match in all ways that are likelier than the floor.
  void complete(const Pattern& pattern, const Match& start, double floor, const Visit& visit);
  /// The probability that at least one of some matches holds.
  double success_probability(const Pattern& pattern, std::span<const Match> matches);

 private:
  void search(double ceiling);
  std::span<const Id> candidates(const PatternLiteral& literal);
  bool bind(const PatternLiteral& literal, std::span<const Id> tuple);
  double joint_probability(std::span<const Id> rows);

  const Database& database_;
  Budget& budget_;
  std::optional<PartialWorld> world_;
  const Pattern* pattern_ = nullptr;
  const Visit* visit_ = nullptr;
  Match match_;
  double floor_ = 0;
  std::vector<Id> bound_;  ///< The variables that the search has given values.
  std::vector<Id> values_;
};

}  // namespace haply
