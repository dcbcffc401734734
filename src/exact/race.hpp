#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "attempt.hpp"
#include "haply/error.hpp"

namespace haply {

/// Attempts that take turns under doubling allowances of counted work, until one has the answer: an algorithm
/// portfolio. The one with the least estimate gets a whole allowance and each other a small share, so a wrong estimate
/// costs a constant factor. No clock is read, so runs repeat.
class Race : public Attempt {
 public:
  explicit Race(double first_allowance) : allowance_(first_allowance) {}

  /// If it is a shortcut, that fires when it wins.
  void add(std::unique_ptr<Attempt> attempt, std::string_view shortcut = {}) {
    entries_.push_back({std::move(attempt), shortcut, false});
  }
  /// It starts only when all others have dropped out, or take very long.
  void add_fallback(std::unique_ptr<Attempt> attempt) { entries_.push_back({std::move(attempt), {}, true}); }

  Marginals run(Turn& turn) override;
  [[nodiscard]] double estimate() const override;
  [[nodiscard]] std::string describe() const override { return leader().describe(); }
  [[nodiscard]] Term bottleneck() const override { return leader().bottleneck(); }

 private:
  struct Entry {
    std::unique_ptr<Attempt> attempt;
    std::string_view shortcut;
    bool is_fallback;
    double work = 0;
  };

  [[nodiscard]] double share_of(const Entry& entry) const;
  /// The winner, or else the attempt that has had the most work.
  [[nodiscard]] const Attempt& leader() const;
  /// Nothing if the attempt is not done.
  std::optional<Marginals> give_turn(Turn& turn, double allowance);

  std::vector<Entry> entries_;
  double allowance_;
  std::size_t next_ = 0;
  bool is_won_ = false;
  std::optional<Error> out_of_memory_;
};

}  // namespace haply
