#pragma once

#include "haply/analogy.hpp"
#include "matcher.hpp"

namespace haply {

/// Probabilistic local query mining (Kimmig's thesis, chapter 8): a level-wise branch and bound for the patterns with
/// the best scores. A longer pattern covers no example better, so its score is at most its parent's part from the
/// positive examples, and a pattern is refined only while that reaches the threshold. The likeliest matches of a parent
/// are the starts for its children. It keeps what it has found, so that it is of use at a limit.
class Miner {
 public:
  struct Example {
    std::vector<Id> values;
    bool is_positive;
  };
  struct Found {
    Pattern pattern;
    double score;  ///< The logarithm of a likelihood.
    double positive_part;
  };

  /// The positive examples come first.
  Miner(const Database& database, const Language& language, std::vector<Example> examples, const MineOptions& options,
        Budget& budget);

  void run();
  /// The best first.
  [[nodiscard]] std::vector<Found> found() const;
  [[nodiscard]] std::uint64_t tested() const { return tested_; }
  /// How well a pattern covers a tuple.
  double membership(const Pattern& pattern, const std::vector<Id>& values, Matcher& matcher) const;

  /// Told of each pattern that is refined.
  std::function<void(const Pattern&)> on_refine;

 private:
  /// A pattern whose refinements may yet be among the best.
  struct Promising {
    Pattern pattern;
    double bound;
  };
  /// The likeliest matches of a pattern for one example.
  struct Coverage {
    std::vector<Match> matches;
    double rest = 0;     ///< No other is likelier.
    double ceiling = 0;  ///< No refinement has a higher membership.
  };
  struct Harvest {
    std::vector<Found> found;
    std::vector<Promising> promising;
    std::uint64_t tested = 0;
  };

  void set_threshold(double score, double size);
  [[nodiscard]] bool reaches(double score) const;
  [[nodiscard]] double positive_part(std::vector<double> memberships) const;
  Coverage cover(const Pattern& pattern, const Example& example, Matcher& matcher) const;
  double membership(const Pattern& pattern, const Example& example, const Coverage& parent, Matcher& matcher) const;
  std::optional<double> score_if_reached(const Pattern& child, std::span<const Coverage> parent, double& positive,
                                         Matcher& matcher) const;
  [[nodiscard]] double negative_part(double membership) const {
    return is_logarithmic_ ? std::log1p(-membership) : -membership;
  }
  [[nodiscard]] std::vector<std::vector<Id>> constants_for(const PatternLiteral& literal,
                                                           std::span<const Coverage> positives) const;
  [[nodiscard]] bool extends_failure(const Pattern& pattern) const;
  Harvest refine(const Pattern& parent, Budget& budget) const;
  void raise_threshold();

  const Database& database_;
  const Language& language_;
  std::vector<Example> examples_;
  Id positive_count_;
  const MineOptions& options_;
  Budget& budget_;
  bool is_logarithmic_;
  double threshold_ = -HUGE_VAL;
  std::vector<Found> found_;
  SequenceNumbering<Id> alive_;  ///< The patterns of the level that is being refined.
  std::uint64_t tested_ = 0;
};

}  // namespace haply
