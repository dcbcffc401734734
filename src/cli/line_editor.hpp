#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace haply::cli {

/// Reads lines: on a terminal with libedit's editing, history and completion, and else plainly.
/// The library is loaded only now, so that other commands start without it. There can be one at a time.
class LineEditor {
 public:
  explicit LineEditor(std::function<std::vector<std::string>()> words);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;
  ~LineEditor();

  /// Nothing at the end of the input, or if a signal came first.
  std::optional<std::string> read(const std::string& prompt);

 private:
  static char* complete(const char* start, int count);
  template <typename T>
  T* find(const char* name) const;

  void* library_ = nullptr;
  std::function<std::vector<std::string>()> words_;
  std::string history_file_;
};

}  // namespace haply::cli
