#pragma once

#include <atomic>
#include <string>
#include <string_view>

#include "haply/limits.hpp"

namespace haply::cli {

/// Standard output, and standard error with its line of progress.
class Terminal {
 public:
  explicit Terminal(bool is_silent);

  void print(std::string_view text);
  /// For the last words after an error, which may be that the output is full.
  void try_to_print(std::string_view text);
  void complain(std::string_view text);
  /// Does nothing unless standard error is a terminal.
  void show(const Progress& progress);
  /// Throws if some output was lost.
  void finish();

 private:
  void clear_progress();

  bool is_silent_;
  bool is_interactive_;
  bool shows_progress_ = false;
};

/// Clears a flag that Ctrl-C sets from now on. Unless it `keeps_watching`, the second Ctrl-C ends the process.
const std::atomic<bool>& watch_for_interrupt(bool keeps_watching);

std::string read_standard_input(const Limits& limits);

}  // namespace haply::cli
