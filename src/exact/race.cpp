#include "race.hpp"

#include <algorithm>

namespace haply {

double Race::estimate() const {
  double least = HUGE_VAL;
  for (const Entry& entry : entries_) least = std::min(least, entry.attempt->estimate());
  return least;
}

const Attempt& Race::leader() const {
  return *(is_won_ ? entries_[next_] : *std::ranges::max_element(entries_, {}, &Entry::work)).attempt;
}

double Race::share_of(const Entry& entry) const {
  constexpr double kMinutesOfWork = 0x1p35;
  constexpr double kOutsiderShare = 1.0 / 16;
  constexpr double kLongWait = 1e7;
  const double least = estimate();
  if (entry.is_fallback && &entry == &entries_.front()) return 1;
  if (entry.is_fallback) {
    const Entry& first = entries_.front();
    return (first.attempt->waits() ? least : first.work) > kLongWait ? kOutsiderShare : 0;
  }
  return entry.attempt->waits() || entry.attempt->estimate() <= least || least > kMinutesOfWork ? 1 : kOutsiderShare;
}

std::optional<Marginals> Race::give_turn(Turn& turn, double allowance) {
  const std::uint64_t before = turn.budget().work();
  Turn own(turn.budget(), allowance);
  try {
    return entries_[next_].attempt->run(own);
  } catch (const Turn::Over&) {
    entries_[next_].work += static_cast<double>(turn.budget().work() - before);
    if (allowance > turn.left() + static_cast<double>(turn.budget().work() - before) - 1) throw;
    ++next_;
    return std::nullopt;
  } catch (const Unsuitable&) {
    if (entries_.size() == 1 && out_of_memory_) throw Error(*out_of_memory_);
    if (entries_.size() == 1) throw;
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Memory || entries_.size() == 1) throw;
    out_of_memory_ = error;
  }
  entries_.erase(entries_.begin() + static_cast<std::ptrdiff_t>(next_));
  return std::nullopt;
}

Marginals Race::run(Turn& turn) {
  for (;; allowance_ *= 2, next_ = 0) {
    while (next_ < entries_.size()) {
      turn.spend(1);
      const double due =
          allowance_ * share_of(entries_[next_]) * entries_[next_].attempt->claim() - entries_[next_].work;
      if (!(due > 0)) {
        ++next_;
      } else if (std::optional<Marginals> marginals = give_turn(turn, std::min(due, turn.left()))) {
        is_won_ = true;
        if (!entries_[next_].shortcut.empty()) turn.budget().shortcuts.note(entries_[next_].shortcut);
        return std::move(*marginals);
      }
    }
  }
}

}  // namespace haply
