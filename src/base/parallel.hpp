#pragma once

#include <cstddef>
#include <functional>

#include "base/budget.hpp"

namespace haply {

/// Runs task 0 to count - 1 on the budget's threads. Tasks must not use the budget, except to ask `must_stop`.
/// An underflow in any of them raises the caller's floating-point flag.
void run_in_parallel(Budget& budget, std::size_t count, const std::function<void(std::size_t)>& task);

/// The same for long tasks, each with a budget of its own.
void run_with_budgets(Budget& budget, std::size_t count, const std::function<void(std::size_t, Budget&)>& task);

/// How many tasks may run at once.
unsigned thread_count(const Budget& budget);

}  // namespace haply
