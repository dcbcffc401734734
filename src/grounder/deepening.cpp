#include "deepening.hpp"

#include "program/transaction.hpp"

namespace haply {

double work_to_ground(const Program& program) {
  return 2e6 + 100 * static_cast<double>(std::min<std::size_t>(program.row_count(), 1 << 18));
}

Deepening::Deepening(Engine& engine, Cutoff cutoff, Labels labels)
    : engine_(engine),
      cutoff_(std::move(cutoff)),
      labels_(labels),
      whole_allowance_(work_to_ground(engine.program) / 4) {}

std::optional<Grounding> Deepening::ground(const Goals& goals, Cost cost, double allowance) {
  const Transaction transaction(engine_.program);
  Grounder grounder(engine_, labels_);
  try {
    cutoff_.cost = cost;
    cutoff_.arc_count = may_stop_ ? arc_count_ : 0;
    cutoff_.allowance = allowance;
    grounder.add(goals, cutoff_);
    return grounder.finish();
  } catch (const CutoffPolicy::NeedsWhole&) {
    may_stop_ = false;
  } catch (const Turn::Over&) {
  }
  return std::nullopt;
}

Grounding Deepening::next(const Goals& goals) {
  constexpr double kLittleWork = 1e5;
  constexpr std::size_t kMostPaths = 256;
  if (arc_count_ > kFewestArcs) cutoff_.path_count *= 4;
  if (cutoff_.path_count > kMostPaths) cutoff_.path_count = 0;
  arc_count_ *= 4;
  while (true) {
    if (!may_stop_ || work_since_whole_ >= whole_allowance_) {
      if (auto whole = ground(goals, kImpossible, may_stop_ ? whole_allowance_ : HUGE_VAL)) return std::move(*whole);
      whole_allowance_ *= 4;
      work_since_whole_ = 0;
      continue;
    }
    const std::uint64_t before = engine_.budget.work();
    std::optional<Grounding> part =
        ground(goals, std::min(cost_ + step_, kImpossible - 1), tolerance_ * (last_work_ + kLittleWork));
    const auto work = static_cast<double>(engine_.budget.work() - before);
    work_since_whole_ += work;
    if (!part) {
      step_ = step_ / 2 + 1;
      tolerance_ *= 1.5;
      continue;
    }
    cost_ = plus(cost_, step_);
    if (work < 2 * last_work_) step_ = plus(step_, step_ / 2);
    if (work > 4 * (last_work_ + kLittleWork)) step_ = step_ / 2 + 1;
    last_work_ = work;
    tolerance_ = 8;
    return std::move(*part);
  }
}

}  // namespace haply
