#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>

namespace haply {

struct Progress {
  std::string activity;  ///< Such as "grounding: 120000 answers, most of them for path/2".
  std::size_t memory_bytes = 0;
};

/// What one call may use. Going beyond it throws an Error of kind Timeout, Memory or Interrupted.
struct Limits {
  std::optional<std::chrono::steady_clock::time_point> deadline;
  /// Resident memory of the whole process. The default is 80% of what is free.
  std::optional<std::size_t> memory_bytes;
  /// 0 means all cores. Results do not depend on it.
  unsigned threads = 0;
  /// Set it from any thread, or from a signal handler, to stop the call.
  const std::atomic<bool>* cancel = nullptr;
  /// Called a few times a second once the call has lasted a second.
  std::function<void(const Progress&)> on_progress;
};

}  // namespace haply
