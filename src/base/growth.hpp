#pragma once

#include <vector>

#include "base/budget.hpp"

namespace haply {

/// Call it before adding to a vector that may come to fill the memory: to grow, it holds all it has twice.
template <typename T>
void reserve_growth(Budget& budget, const std::vector<T>& items) {
  if (items.size() == items.capacity()) [[unlikely]]
    budget.reserve(static_cast<double>((items.size() + 1) * sizeof(T)));
}

}  // namespace haply
