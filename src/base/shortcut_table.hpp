#pragma once

#include <array>

#include "haply/shortcuts.hpp"

namespace haply {

/// Every shortcut, in the order in which a query meets them. The header of each states its condition.
// clang-format off
inline constexpr auto kShortcuts = std::to_array<ShortcutInfo>({
    // Reading.

    // Rewriting and grounding.
    {"linear-closure", "makes a rule of transitivity linear"},

    // Simplifying the ground program.

    // Exact inference.

    // Proofs and bounds.

    // Sampling.

    // The other tasks.
});
// clang-format on

}  // namespace haply
