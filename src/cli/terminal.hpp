#pragma once

#include <atomic>
#include <string>
#include <string_view>

#include "haply/limits.hpp"

namespace haply::cli {

/// Standard output, and standard error with its line of progress.
class Terminal {
 public:
  Terminal();

  void print(std::string_view text);
  void complain(std::string_view text);
  /// Does nothing unless standard error is a terminal.
  void show(const Progress& progress);
  /// Throws if some output was lost.
  void finish();

 private:
  void clear_progress();

  bool is_interactive_;
  bool shows_progress_ = false;
};

/// From now on the first Ctrl-C sets the flag, and the second ends the process.
const std::atomic<bool>& watch_for_interrupt();

std::string read_standard_input(const Limits& limits);

}  // namespace haply::cli
