#pragma once

#include <memory>

#include "ground/passes/relax.hpp"
#include "haply/real.hpp"
#include "implicants.hpp"

namespace haply {

/// A certain bound on the probability of a problem's evidence, from one side.
/// It is the exact probability with all but some choices unknown. Sampled worlds that those do not settle show which
/// choices to add, so chance decides how tight the bound is, but never whether it holds.
class Bound {
 public:
  Bound(const Problem& problem, Outlook outlook, Budget& budget);

  /// Takes one step. Returns false if that needs more work than allowed, or if there is nothing left to gain.
  bool tighten(double allowance, Budget& budget);
  /// Gives up the samples, and tries all choices at once.
  bool try_whole(double allowance, Budget& budget);

  [[nodiscard]] Real value() const { return value_; }
  /// Whether no more work can tighten it.
  [[nodiscard]] bool is_final() const { return is_final_; }
  /// The share of sampled worlds that it has yet to settle.
  [[nodiscard]] double slack() const { return slack_; }

 private:
  bool adopt(const std::vector<bool>& kept, double allowance, Budget& budget);
  std::vector<bool> widened(Budget& budget);

  Outlook outlook_;
  Problem problem_;
  std::vector<Literal> goals_;  ///< What an implicant shows.
  std::optional<Plan> plan_;
  std::optional<Block> block_;
  std::optional<Implicants> implicants_;
  std::vector<bool> kept_;
  double growth_ = 0.2;
  Random random_;
  Real value_;
  double slack_ = 1;
  bool is_final_ = false;
};

}  // namespace haply
