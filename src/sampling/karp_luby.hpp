#pragma once

#include <memory>

#include "estimate.hpp"
#include "ground/worlds/block.hpp"
#include "haply/real.hpp"
#include "proofs/heuristic.hpp"
#include "proofs/partial_world.hpp"

namespace haply {

/// The Karp-Luby estimate of the probability of a problem's evidence, for a program without loops.
///
/// It draws a derivation by its weight and a world in which its outcomes hold, and counts the pair if that is the
/// world's first derivation. Each world of the evidence is thus counted with its probability over the total weight.
/// For `0.1::a. 0.1::b. e :- a. e :- b.` the total is 0.2 and 95% of the pairs count: all but those of b where a holds.
/// Derivations share the program's structure, so they are never listed.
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
  std::vector<double> log_weights_;  ///< By outcome: what one use of it weighs.
  Lists<double> shares_;             ///< By atom: the running sum of its rules' weights, over its own.
};

/// The probability that one of some proofs holds: by Karp-Luby or, where they weigh more than 1, by program sampling.
Estimates estimate_proofs(const GroundProgram& program, const std::vector<GroundProof>& proofs,
                          const Stopping& stopping, std::uint64_t seed, std::string& method, Budget& budget);

/// The sampler with the smaller total: over the minimal proofs if they can be listed, or over the program itself.
/// Null if there are too many proofs and the program has loops.
std::unique_ptr<KarpLuby> prepare_karp_luby(const Problem& problem, std::string& method, Budget& budget);

}  // namespace haply
