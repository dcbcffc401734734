#include "base/parallel.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <cfenv>
#include <exception>
#include <mutex>
#include <thread>

namespace haply {
namespace {

template <typename Run>
void spread(const Budget& budget, std::size_t count, const Run& run) {
#ifdef __SANITIZE_THREAD__
  // ThreadSanitizer cannot see how TBB's library hands over tasks, and would report each as a race.
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(std::max(2U, thread_count(budget)) - 1);
  const auto work = [&] {
    for (std::size_t index = next++; index < count; index = next++) run(index);
  };
  for (std::jthread& thread : threads) thread = std::jthread(work);
  work();
#else
  const auto work = [&] { tbb::parallel_for(std::size_t{0}, count, run); };
  budget.threads() == 0 ? work() : tbb::task_arena(static_cast<int>(thread_count(budget))).execute(work);
#endif
}

}  // namespace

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
  } else {
    spread(budget, count, run);
  }
  if (underflowed) std::feraiseexcept(FE_UNDERFLOW);
  budget.check();
}

void run_with_budgets(Budget& budget, std::size_t count, const std::function<void(std::size_t, Budget&)>& task) {
  if (count < 2 || thread_count(budget) == 1) {
    for (std::size_t index = 0; index < count; ++index) task(index, budget);
    return;
  }
  const std::thread::id caller = std::this_thread::get_id();
  const Budget reporting = budget.for_task(true);
  const Budget silent = budget.for_task(false);
  std::atomic<std::uint64_t> work = 0;
  std::atomic<std::size_t> next = 0;
  // Of several failures the first in order counts, as on one thread.
  std::mutex mutex;
  std::pair<std::size_t, std::exception_ptr> failure{count, nullptr};
  run_in_parallel(budget, thread_count(budget), [&](std::size_t) {
    Budget own = std::this_thread::get_id() == caller ? reporting : silent;
    for (std::size_t index = next++; index < count; index = next++) {
      try {
        task(index, own);
      } catch (...) {
        next = count;
        const std::scoped_lock lock(mutex);
        if (index < failure.first) failure = {index, std::current_exception()};
      }
    }
    work += own.work() - silent.work();
  });
  if (failure.second) std::rethrow_exception(failure.second);
  budget.spend(work);
}

}  // namespace haply
