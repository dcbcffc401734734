#pragma once

#include <span>
#include <string_view>

namespace haply {

/// Something that saves work, and is right only under a condition that haply tests before it takes it.
struct ShortcutInfo {
  std::string_view name;  ///< For `ModelOptions::without`.
  std::string_view summary;
};

std::span<const ShortcutInfo> shortcuts();

}  // namespace haply
