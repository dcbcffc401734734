#pragma once

#include <cmath>
#include <string>

#include "base/budget.hpp"
#include "circuit/marginals.hpp"

namespace haply {

enum class Wanted { Numbers, Circuits };

/// Evaluates a finished circuit, or hands it on.
Marginals result_of(Circuit circuit, Wanted wanted, Budget& budget);

/// One way to answer one problem exactly, which can be put aside and taken up again.
class Attempt {
 public:
  /// Thrown if it turns out not to apply.
  struct Unsuitable {};

  Attempt() = default;
  Attempt(const Attempt&) = delete;
  Attempt& operator=(const Attempt&) = delete;
  virtual ~Attempt() = default;

  /// Goes on until it has the answer or the turn is over.
  virtual Marginals run(Turn& turn) = 0;
  /// The work that it expects to need in all; infinite if it cannot tell.
  [[nodiscard]] virtual double estimate() const { return HUGE_VAL; }
  /// Whether it does nothing until a turn is long enough for all its work, so that offering it turns is free.
  [[nodiscard]] virtual bool waits() const { return false; }
  /// What its share of the turns is multiplied by, for one that cannot estimate but can tell how it is faring.
  [[nodiscard]] virtual double claim() const { return 1; }
  /// Such as "dense tables over up to 12 variables".
  [[nodiscard]] virtual std::string describe() const = 0;
  /// An atom at which it is largest, if it knows one.
  [[nodiscard]] virtual Term bottleneck() const { return {}; }
};

}  // namespace haply
