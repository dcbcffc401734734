#pragma once

#include <array>
#include <string_view>
#include <utility>

namespace haply {

/// How exact inference goes about its work. All give the same answers.
/// Where a strategy does not suit a program, decision diagrams take over.
enum class Strategy {
  Auto,      ///< All of them take turns, and the most promising gets the longest.
  Bdd,       ///< Binary decision diagrams.
  Dense,     ///< A junction tree, for programs without loops.
  Sparse,    ///< Elimination on tables of rows, loops included.
  Subsets,   ///< The 3^n method, for a small, dense, linear loop.
  Separate,  ///< As Auto, but for one query at a time.
  Search,    ///< Top-down search with propagation and a cache of components, for programs without loops.
};

inline constexpr auto kStrategies = std::to_array<std::pair<std::string_view, Strategy>>({
    {"auto", Strategy::Auto},
    {"bdd", Strategy::Bdd},
    {"dense", Strategy::Dense},
    {"sparse", Strategy::Sparse},
    {"subsets", Strategy::Subsets},
    {"separate", Strategy::Separate},
    {"search", Strategy::Search},
});

}  // namespace haply
