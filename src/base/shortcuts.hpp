#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace haply {

/// Which shortcuts of one model are switched off, and which have fired. Copies share both, also across threads.
///
///     if (budget.shortcuts.allows("linear-closure") && the_condition_holds) budget.shortcuts.note("linear-closure");
///
/// Names are those of shortcut_table.hpp, which only shortcuts.cpp includes, so that a new one rebuilds little.
/// They are looked up, so ask once for a pass and not in an inner loop. An unknown name is a fault of ours, and aborts.
class Shortcuts {
 public:
  /// All are allowed.
  Shortcuts();
  /// `all` stands for every one. Any other unknown name is an Error of kind Usage.
  explicit Shortcuts(std::span<const std::string> without);

  [[nodiscard]] bool allows(std::string_view name) const;
  /// Says that it fired.
  void note(std::string_view name) const;
  /// Both at once, for where the condition is already known to hold.
  [[nodiscard]] bool take(std::string_view name) const { return allows(name) && (note(name), true); }
  /// The names of those that fired since the last call, joined by commas.
  [[nodiscard]] std::string take_fired() const;

 private:
  struct Flags;
  std::shared_ptr<Flags> flags_;
};

}  // namespace haply
