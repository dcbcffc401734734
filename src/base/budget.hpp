#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string>

#include "display.hpp"
#include "haply/error.hpp"
#include "haply/limits.hpp"
#include "invariant.hpp"
#include "shortcuts.hpp"

namespace haply {

/// Counts work and enforces the limits of the call in progress.
/// Decisions depend on counted work only, never on the clock, so that runs repeat.
class Budget {
 public:
  /// While one lives, it says what is going on, for progress reports and for errors at a limit.
  class Activity {
   public:
    Activity(Budget& budget, std::function<std::string()> describe);
    Activity(const Activity&) = delete;
    Activity& operator=(const Activity&) = delete;
    ~Activity();

   private:
    Budget& budget_;
    std::function<std::string()> outer_;
  };

  void start(Limits limits);

  /// One unit is about ten nanoseconds: a resolution step, or a probe of a hash table.
  void spend(std::uint64_t units = 1) {
    work_ += units;
    if (work_ >= next_check_) [[unlikely]]
      check();
  }
  /// Throws unless so many more bytes fit. Call it before a large allocation.
  void reserve(double bytes);
  [[nodiscard]] bool fits(double bytes);
  /// Whether time is up or the call was cancelled. Worker threads may ask.
  [[nodiscard]] bool must_stop() const;
  void check();

  [[nodiscard]] std::uint64_t work() const { return work_; }
  [[nodiscard]] unsigned threads() const { return limits_.threads; }
  [[nodiscard]] const Limits& limits() const { return limits_; }
  /// The same limits, for a task on another thread. `reports` lets it tell of progress.
  [[nodiscard]] Budget for_task(bool reports);

  std::size_t phase_count = 0;  ///< Of the call in progress, as a Cluster sees them.
  Shortcuts shortcuts;
  Display display;  ///< Tasks on other threads show nothing.

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] std::string activity() const;
  std::size_t memory_limit();

  Limits limits_;
  std::function<std::string()> describe_;
  std::uint64_t work_ = 0;
  std::uint64_t next_check_ = 0;
  Clock::time_point next_memory_check_;
  Clock::time_point next_report_;
};

/// Whether the error says only that a limit was reached.
inline bool is_at_limit(const Error& error) {
  return error.kind() == ErrorKind::Timeout || error.kind() == ErrorKind::Memory ||
         error.kind() == ErrorKind::Interrupted;
}

/// A share of counted work, for one of several methods that take turns.
class Turn {
 public:
  /// Thrown when the share is used up.
  struct Over {};

  Turn(Budget& budget, double allowance) : budget_(budget), end_(static_cast<double>(budget.work()) + allowance) {}
  /// One that never ends.
  explicit Turn(Budget& budget) : Turn(budget, HUGE_VAL) {}

  void spend(std::uint64_t units) {
    budget_.spend(units);
    require(0);
  }
  /// Ends the turn unless so much work is left in it.
  void require(double units) const {
    if (units > left()) throw Over();
  }
  [[nodiscard]] double left() const { return end_ - static_cast<double>(budget_.work()); }
  [[nodiscard]] Budget& budget() const { return budget_; }

 private:
  Budget& budget_;
  double end_;
};

/// Seconds since it was made.
class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace haply
