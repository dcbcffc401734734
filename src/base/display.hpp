#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace haply {

/// Prints the intermediate forms that the user asked for with `--show`. A new one is a name in display.cpp, and
///
///     budget.display.show("ground", [&] { return text; });
class Display {
 public:
  using Sink = std::function<void(std::string_view form, std::string_view text)>;
  /// From the bits of a term to its text, for the layers that do not know the program.
  using TermWriter = std::function<std::string(std::uint64_t bits)>;

  /// It shows nothing.
  Display() = default;
  /// An unknown form is an Error of kind Usage.
  Display(std::vector<std::string> forms, Sink sink, TermWriter write_term);

  template <typename MakeText>
  void show(std::string_view form, MakeText make_text) const {
    if (state_ && wants(form)) send(form, make_text());
  }
  /// Only for use within `make_text`.
  [[nodiscard]] std::string text_of_term(std::uint64_t bits) const;

 private:
  struct State;
  [[nodiscard]] bool wants(std::string_view form) const;
  void send(std::string_view form, const std::string& text) const;

  std::shared_ptr<const State> state_;
};

}  // namespace haply
