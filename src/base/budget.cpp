#include "base/budget.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <utility>

#include "free_memory.hpp"
#include "haply/error.hpp"

namespace haply {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t kWorkBetweenChecks = 1 << 13;
constexpr double kBytesWorthChecking = 1 << 22;

std::size_t page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

std::size_t resident_bytes() {
  std::size_t mapped = 0;
  std::size_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * page_size();
}

}  // namespace

Budget::Activity::Activity(Budget& budget, std::function<std::string()> describe)
    : budget_(budget), outer_(std::exchange(budget.describe_, std::move(describe))) {}

Budget::Activity::~Activity() { budget_.describe_ = std::move(outer_); }

void Budget::start(Limits limits) {
  limits_ = std::move(limits);
  next_check_ = work_;
  next_memory_check_ = Clock::now() + 5ms;
  next_report_ = Clock::now() + 1s;
}

Budget Budget::for_task(bool reports) {
  memory_limit();
  Budget task = *this;
  task.limits_.threads = 1;
  task.limits_.cluster = nullptr;
  task.display = {};
  if (!reports) task.limits_.on_progress = nullptr;
  task.describe_ = [activity = activity()] { return activity; };
  return task;
}

std::string Budget::activity() const { return describe_ ? describe_() : "reading the model"; }

std::size_t Budget::memory_limit() {
  if (!limits_.memory_bytes) limits_.memory_bytes = resident_bytes() + free_memory() / 5 * 4;
  return *limits_.memory_bytes;
}

bool Budget::fits(double bytes) {
  if (bytes > 0 && bytes < kBytesWorthChecking) return true;
  return static_cast<double>(resident_bytes()) + bytes <= static_cast<double>(memory_limit());
}

void Budget::reserve(double bytes) {
  if (fits(bytes)) return;
  throw Error(ErrorKind::Memory,
              fmt::format("the memory limit of {} MB was reached while {}", memory_limit() >> 20, activity()));
}

bool Budget::must_stop() const {
  return (limits_.cancel != nullptr && *limits_.cancel) || (limits_.deadline && Clock::now() >= *limits_.deadline);
}

void Budget::check() {
  next_check_ = work_ + kWorkBetweenChecks;
  if (limits_.cancel != nullptr && *limits_.cancel) {
    throw Error(ErrorKind::Interrupted, "interrupted while " + activity());
  }
  const Clock::time_point now = Clock::now();
  if (limits_.deadline && now >= *limits_.deadline) {
    throw Error(ErrorKind::Timeout, "the time limit was reached while " + activity());
  }
  if (now >= next_memory_check_) {
    next_memory_check_ = now + 5ms;
    reserve(0);
  }
  if (limits_.on_progress && now >= next_report_) {
    next_report_ = now + 250ms;
    limits_.on_progress({activity(), resident_bytes()});
  }
}

}  // namespace haply
