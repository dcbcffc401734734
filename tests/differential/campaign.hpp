#pragma once

#include <map>
#include <string>
#include <vector>

#include "checks.hpp"
#include "generators.hpp"

namespace differential {

/// Runs checks on generated programs, and shrinks those on which haply and the reference disagree.
class Campaign {
 public:
  struct Count {
    std::uint64_t agreed = 0;
    std::uint64_t refused = 0;  ///< By name, as a program with control may be.
  };

  /// `exact` runs on each program, and so many of the other checks that suit it. With `only`, just that one runs.
  explicit Campaign(std::size_t check_count, std::string only = "");

  /// Returns false if the reference cannot reach the program of that seed.
  bool try_seed(const Family& family, std::uint64_t seed);

  std::map<std::string_view, Count> counts;  ///< By check.
  std::vector<std::string> disagreements;    ///< Each with its seed and its smallest program.

 private:
  std::vector<Check> checks_;
  std::size_t check_count_;
  std::string only_;
};

}  // namespace differential
