#include "shortcuts.hpp"

#include <algorithm>
#include <atomic>

#include "haply/error.hpp"
#include "invariant.hpp"
#include "shortcut_table.hpp"

namespace haply {
namespace {

std::size_t place_of_shortcut(std::string_view name) {
  const auto* const found = std::ranges::find(kShortcuts, name, &ShortcutInfo::name);
  HAPLY_ASSERT(found != kShortcuts.end(), "a shortcut stands in shortcut_table.hpp");
  return static_cast<std::size_t>(found - kShortcuts.begin());
}

[[noreturn]] void refuse_shortcut(const std::string& name) {
  std::string message = "there is no shortcut '" + name + "'; the names are all";
  for (const ShortcutInfo& known : kShortcuts) message.append(", ").append(known.name);
  throw Error(ErrorKind::Usage, message);
}

}  // namespace

std::span<const ShortcutInfo> shortcuts() { return kShortcuts; }

struct Shortcuts::Flags {
  std::array<bool, kShortcuts.size()> is_off{};
  std::array<std::atomic<bool>, kShortcuts.size()> has_fired{};
};

Shortcuts::Shortcuts() : flags_(std::make_shared<Flags>()) {}

Shortcuts::Shortcuts(std::span<const std::string> without) : Shortcuts() {
  for (const std::string& name : without) {
    if (name == "all") {
      flags_->is_off.fill(true);
    } else if (std::ranges::count(kShortcuts, name, &ShortcutInfo::name) > 0) {
      flags_->is_off[place_of_shortcut(name)] = true;
    } else {
      refuse_shortcut(name);
    }
  }
}

bool Shortcuts::allows(std::string_view name) const { return !flags_->is_off[place_of_shortcut(name)]; }

void Shortcuts::note(std::string_view name) const {
  const std::size_t place = place_of_shortcut(name);
  HAPLY_ASSERT(!flags_->is_off[place], "a shortcut that is switched off does not fire");
  flags_->has_fired[place].store(true, std::memory_order_relaxed);
}

std::string Shortcuts::take_fired() const {
  std::string names;
  for (std::size_t place = 0; place < kShortcuts.size(); ++place) {
    if (flags_->has_fired[place].exchange(false))
      names.append(names.empty() ? "" : ", ").append(kShortcuts[place].name);
  }
  return names;
}

}  // namespace haply
