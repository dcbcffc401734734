#pragma once

#include <array>

#include "haply/shortcuts.hpp"

namespace haply {

/// Every shortcut, in the order in which a query meets them. The header of each states its condition.
// clang-format off
inline constexpr auto kShortcuts = std::to_array<ShortcutInfo>({
    // Reading.
    {"flat-facts", "reads ground facts with plain arguments without the parser"},

    // Rewriting and grounding.
    {"linear-closure", "makes a rule of transitivity linear"},
    {"repeated-calls", "tables a certain recursion once it is seen to make the same calls again"},
    {"contradictory-proofs", "drops a proof that needs a derived atom and its negation"},
    {"answer-as-literal", "puts the one literal that proves a tabled answer in its place"},
    {"evidence-pruning", "grounds the evidence first, and skips the derivations that it rules out"},
    {"subquery-cache", "answers a subquery once for each goal and evidence"},

    // Simplifying the ground program.

    // Exact inference.

    // Proofs and bounds.

    // Sampling.

    // The other tasks.
});
// clang-format on

}  // namespace haply
