#pragma once

#include <memory>

#include "estimate.hpp"
#include "ground/worlds/block.hpp"
#include "haply/real.hpp"
#include "proofs/heuristic.hpp"

namespace haply {

/// Karp and Luby's estimate of the probability of a problem's evidence, for a program without loops.
/// It draws a derivation by its weight and a world in which its outcomes hold, and counts the pair if that is the
/// world's first derivation. Derivations share the program's structure, so they are never listed.
class KarpLuby {
 public:
  KarpLuby(Problem problem, Budget& budget);

  /// The weight of all derivations: an upper bound on the probability, which a share of 1 stands for.
  [[nodiscard]] Real total() const { return weight_of(goal_); }
  [[nodiscard]] Sampler sampler(std::uint64_t seed) const;

 private:
  struct Pick {
    Id atom;
    Id rule;
    Id lane;

    auto operator<=>(const Pick&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  [[nodiscard]] Real weight_of(Literal literal) const;
  bool derive(Id lane, Block& block, Random& random, std::vector<Pick>& picks, Budget& budget) const;
  Bits first_derivations(Block& block, std::vector<Pick>& picks) const;

  Problem problem_;
  Literal goal_;
  Heuristic heuristic_;
  Plan plan_;
  std::vector<Real> weights_;
  Lists<double> shares_;  ///< By atom: the running sum of its rules' weights, over its own.
};

/// The sampler with the smaller total: over the minimal proofs if they can be listed, or over the program itself.
/// Null if there are too many proofs and the program has loops.
std::unique_ptr<KarpLuby> prepare_karp_luby(const Problem& problem, std::string& method, Budget& budget);

}  // namespace haply
