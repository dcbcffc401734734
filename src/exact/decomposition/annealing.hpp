#pragma once

#include "base/random.hpp"
#include "schedule.hpp"

namespace haply {

inline constexpr double kWorkPerMove = 5;

/// Looks for a cheaper way to join tables, by simulated annealing on the tree of joins, as is done for tensor
/// networks. A move turns (a * b) * c into (a * c) * b, which changes only one table and the cost of two joins.
/// On pedigrees it finds schedules far cheaper than any greedy order. The result may be worse than the start.
Schedule anneal(const CostModel& model, const Schedule& start, Id sweep_count, Random& random, Budget& budget);

}  // namespace haply
