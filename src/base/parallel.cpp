#include "base/parallel.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <cfenv>

namespace haply {

unsigned thread_count(const Budget& budget) {
  const auto cores = static_cast<unsigned>(tbb::info::default_concurrency());
  return budget.threads() == 0 ? cores : std::min(cores, budget.threads());
}

void run_in_parallel(Budget& budget, std::size_t count, const std::function<void(std::size_t)>& task) {
  std::atomic<bool> underflowed = std::fetestexcept(FE_UNDERFLOW) != 0;
  const auto run = [&](std::size_t index) {
    if (budget.must_stop()) return;
    std::feclearexcept(FE_UNDERFLOW);
    task(index);
    if (std::fetestexcept(FE_UNDERFLOW) != 0) underflowed = true;
  };
  if (count < 2 || budget.threads() == 1) {
    for (std::size_t index = 0; index < count; ++index) run(index);
  } else if (budget.threads() == 0) {
    tbb::parallel_for(std::size_t{0}, count, run);
  } else {
    tbb::task_arena(static_cast<int>(thread_count(budget))).execute([&] {
      tbb::parallel_for(std::size_t{0}, count, run);
    });
  }
  if (underflowed) std::feraiseexcept(FE_UNDERFLOW);
  budget.check();
}

}  // namespace haply
