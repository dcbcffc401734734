#pragma once

#include <optional>
#include <vector>

#include "program/program.hpp"
#include "term/heap.hpp"

namespace haply {

/// Finds the certain recursions that keep making the same calls, like a naive Fibonacci or a left-recursive grammar.
/// ProbLog files expect those to be tabled; all others run faster without.
/// Shortcut "repeated-calls": a table stands for the calls of any recursion that changes no clause, as order.cpp
/// restores the order and number of its solutions for callers that can tell. So the thresholds here decide only the
/// speed. It looks at a short stretch of calls now and then, so that it costs a few percent at most.
class CallWatch {
 public:
  /// Unless it `counts_repeats`, it only finds calls that would loop.
  CallWatch(Heap& heap, bool counts_repeats) : heap_(heap), counts_repeats_(counts_repeats) {}

  /// Whether the next call of a watched predicate should be shown to `repeats`.
  bool is_looking() { return --calls_to_skip_ < 0; }
  /// Whether there is now enough evidence that the predicate should be tabled.
  bool repeats(const Predicate& predicate, const Term* arguments, const Predicate& caller);

 private:
  struct Recursion {
    std::uint64_t entries = 0;  ///< Calls from outside. What repeats across them is the caller's business.
    int score = 0;
  };
  /// A cell that keeps its value for as long as the search stays on the branch of a call.
  struct Stamp {
    const Term* cell;
    Term value;
  };

  static std::optional<std::uint64_t> variant_hash(std::uint64_t seed, std::span<const Term> arguments);
  void end_stretch();

  Heap& heap_;
  bool counts_repeats_;
  std::int64_t calls_to_skip_ = 1024;
  std::int64_t stretch_ = 256;
  std::int64_t stamp_count_ = 0;
  KeyNumbering seen_;
  std::vector<Stamp> stamps_;
  std::vector<Recursion> recursions_;
};

}  // namespace haply
