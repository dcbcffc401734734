#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/budget.hpp"
#include "haply/real.hpp"

namespace haply {

/// What some samples showed. Unless they are weighted, each weighs 1.
struct Tally {
  std::uint64_t tried = 0;
  std::uint64_t accepted = 0;
  Real weight;
  Real squares;
  std::vector<Real> hits;  ///< The weight of the samples in which each query held.

  static Tally of(std::uint64_t tried, std::uint64_t accepted) {
    return {tried, accepted, static_cast<double>(accepted), static_cast<double>(accepted)};
  }
  Tally& operator+=(const Tally& other);
  /// Kish's: how many unweighted samples these are worth.
  [[nodiscard]] double effective_samples() const { return accepted == 0 ? 0 : (weight / squares * weight).to_double(); }
};

struct Sampler {
  /// Accepts at most so many samples of a block. What it draws depends on the block's number alone.
  using Source = std::function<Tally(std::uint64_t block, std::uint64_t most, Budget& budget)>;

  /// Only independent samples give intervals whose confidence is proved. That of the others is nominal.
  enum class Samples { Independent, Weighted, Dependent /* within a block */ };

  std::string method;
  /// Each thread gets a source of its own.
  std::function<Source(Budget& budget)> make_source;
  /// If given, it says before each batch how many sources may be used, of so many that are wanted.
  std::function<std::size_t(std::size_t wanted)> source_count;
  bool suits_cluster = true;
  Samples samples = Samples::Independent;
  Real scale = 1;             ///< The probability that a share of 1 stands for.
  double error_of_scale = 0;  ///< Relative, from rounding.
  /// After so many samples without a hit, or tries without a sample, it gives up.
  std::uint64_t patience = std::uint64_t{1} << 32;
};

/// All conditions that are given must be met.
struct Stopping {
  std::optional<double> width;
  std::optional<double> relative_error;
  std::optional<std::uint64_t> samples;  ///< Exactly so many, whatever the others say.
  double confidence = 0.95;
};

struct Estimate {
  Real value;
  Real lower;
  Real upper;
};

struct Estimates {
  std::vector<Estimate> of_queries;
  Tally tally;
  double effective_samples = 0;
  bool is_cut_short = false;
  bool is_nominal = false;
};

/// Samples until it may stop. At a limit it returns what it has, and throws only if that is nothing.
Estimates estimate(const Sampler& sampler, const Stopping& stopping, Budget& budget);

/// An interval for a share of n samples. Unless `is_only_look`, it holds at all n at once, and is tightest where
/// it has the aimed width.
Estimate interval_for(double share, double n, double confidence, bool is_only_look,
                      std::optional<double> aimed_width = std::nullopt);

}  // namespace haply
