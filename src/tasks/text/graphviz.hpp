#pragma once

#include <string>
#include <string_view>

#include "base/budget.hpp"

namespace haply {

/// Lays out a graph with Graphviz's `dot`.
std::string svg_of(std::string_view dot, Budget& budget);

}  // namespace haply
