#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace haply {

struct Progress {
  std::string activity;  ///< Such as "grounding: 120000 answers, most of them for path/2".
  std::size_t memory_bytes = 0;
};

/// Spreads tasks over other machines, each of which has made the same call on the same model.
/// A call has numbered phases. Within one, `serve` turns a task into its result on any of those machines.
using Cluster =
    std::function<std::vector<std::string>(std::size_t phase, const std::vector<std::string>& tasks,
                                           const std::function<std::string(const std::string& task)>& serve)>;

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
  /// If there is one, it gets blocks of samples and batches of training examples. Results do not depend on it.
  Cluster cluster;
};

}  // namespace haply
