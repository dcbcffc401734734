#include "circuit/evaluation.hpp"

#include <sys/mman.h>

#include <map>

namespace haply {

Placement place_tables(const Circuit& circuit, bool reuses) {
  constexpr std::size_t kWorthReusing = 1 << 10;
  constexpr std::size_t kAlignment = 8;
  Placement placement{{0}, circuit.scalar_count};
  std::map<std::size_t, std::size_t> ends_in_use{{0, circuit.scalar_count}};
  // Small tables come first and keep their places.
  const auto is_reused = [&](const Circuit::Step& step) { return reuses && step.size >= kWorthReusing; };
  for (const Circuit::Step& step : circuit.steps) {
    if (step.size >= kWorthReusing) placement.size += -placement.size % kAlignment;
    placement.starts.push_back(placement.size);
    placement.size += is_reused(step) ? 0 : step.size;
  }
  ends_in_use[0] = placement.size;
  for (Id id = 1; id <= circuit.steps.size(); ++id) {
    const Circuit::Step& step = circuit.steps[id - 1];
    if (is_reused(step)) {
      std::size_t start = 0;
      for (const auto& [first, end] : ends_in_use) {
        if (start + step.size <= first) break;
        start = end + -end % kAlignment;
      }
      placement.size = std::max(placement.size, ends_in_use[placement.starts[id] = start] = start + step.size);
    }
    for (const Id used : {step.left, step.right}) {
      if (used != Circuit::kScalars && is_reused(circuit.steps[used - 1])) ends_in_use.erase(placement.starts[used]);
    }
  }
  return placement;
}

void prefer_large_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kLargePage = 1 << 21;
  if (std::align(kLargePage, kLargePage, start, bytes) != nullptr) madvise(start, bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace haply
