// Let reach(r, S) be the probability that the root r reaches all of S by arcs within S. Take the highest atom v of S,
// let T be what r reaches without passing through v, and U the rest. Then v is hit from T or r, nothing in U is, and
// v reaches all of U:
//
//     reach(r, S) = sum over T + U = S - v of  reach(r, T) * hit(T + r, v) * miss(T + r, U) * reach(v, U)
//
// The four factors concern different arcs, so they are independent. For S = {a, b} this reads
// hit(r,a) hit({r,a},b) + hit(r,b) miss(r,a) hit(b,a). The usual recurrence, 1 less all ways to fall short, cancels
// where the arcs are rare; this one has no subtraction. A root needs only the sets of the atoms below it.
#include "derived_sets.hpp"

#include <array>
#include <bit>
#include <cfenv>
#include <optional>

#include "base/parallel.hpp"

namespace haply {
namespace {

template <typename Number>
class Reach {
 public:
  Reach(Id count, std::span<const RandomArc> arcs) : count_(count), links_(count + 1, std::vector<Link>(count + 1)) {
    for (const RandomArc& arc : arcs) links_[arc.to][arc.from].add({narrow(arc.hit), narrow(arc.miss)});
    for (Id to = 0; to <= count; ++to) {
      from_low_.push_back(links_from_sets(to, 0, std::min(count, kLowAtoms)));
      from_high_.push_back(links_from_sets(to, kLowAtoms, count));
      reach_.emplace_back(std::size_t{1} << to)[0] = 1;
    }
    tabulate_low_misses();
  }

  /// Nothing if it underflows.
  std::optional<std::vector<Real>> distribution(Budget& budget) {
    for (Id top = 0; top < count_ && !has_underflowed(); ++top) add_sets_with_top(top, budget);
    std::vector<Real> exactly(reach_[count_].size());
    for (Id set = 0; set < exactly.size() && !has_underflowed(set); ++set) {
      Number weight = reach_[count_][set];
      for (Id others = ~set & (size_of(exactly) * 2 - 1); others != 0; others &= others - 1)
        weight *= miss(count_, set, static_cast<Id>(std::countr_zero(others)));
      exactly[set] = weight;
    }
    budget.spend(4 * exactly.size());
    return has_underflowed() ? std::nullopt : std::optional(std::move(exactly));
  }

 private:
  /// Whether any of some arcs fires.
  struct Link {
    Number hit = 0;
    Number miss = 1;

    void add(const Link& other) {
      hit += miss * other.hit;
      miss *= other.miss;
    }
  };

  /// The sets of so many atoms make one block, whose tables stay in the cache.
  static constexpr Id kLowAtoms = 8;
  static constexpr Id kLowSets = Id{1} << kLowAtoms;
  using Block = std::array<Number, kLowSets>;

  static Number narrow(Real value) {
    if constexpr (std::is_same_v<Number, double>) {
      if (!value.is_zero() && value < 0x1p-1000) std::feraiseexcept(FE_UNDERFLOW);
      return value.to_double();
    } else {
      return value;
    }
  }

  /// It looks only once in a block.
  static bool has_underflowed(Id set = 0) {
    return std::is_same_v<Number, double> && set % kLowSets == 0 && std::fetestexcept(FE_UNDERFLOW) != 0;
  }

  [[nodiscard]] std::vector<Link> links_from_sets(Id to, Id first, Id end) const {
    std::vector<Link> links(1);
    for (Id from = first; from < end; ++from) {
      for (std::size_t set = 0, size = links.size(); set < size; ++set) {
        Link link = links[set];
        link.add(links_[to][from]);
        links.push_back(link);
      }
    }
    return links;
  }

  void tabulate_low_misses() {
    const Id low_count = std::min(count_, kLowAtoms);
    for (Id set = 0; set < Id{1} << low_count; ++set) {
      const std::size_t start = low_starts_.emplace_back(low_misses_.size());
      low_misses_.push_back(1);
      for (Id to = 0; to < low_count; ++to) {
        if ((set >> to & 1) != 0) continue;
        for (std::size_t at = start, end = low_misses_.size(); at < end; ++at)
          low_misses_.push_back(low_misses_[at] * from_low_[to][set].miss);
      }
    }
  }

  [[nodiscard]] Number miss(Id root, Id set, Id to) const {
    return links_[to][root].miss * from_low_[to][set % kLowSets].miss * from_high_[to][set / kLowSets].miss;
  }

  void add_sets_with_top(Id top, Budget& budget) {
    const Id low_count = std::min(top, kLowAtoms);
    const Id block_count = Id{1} << (top - low_count);
    const auto fill_block = [&](std::size_t task) {
      const Id root = top + 1 + static_cast<Id>(task / block_count);
      const Id high = static_cast<Id>(task % block_count) * kLowSets;
      if (top > kLowAtoms + 2 && budget.must_stop()) return;
      for (Id first = 0;; first = (first - high) & high) {
        add_splits(root, top, first, high ^ first);
        if (first == high) break;
      }
    };
    const std::size_t task_count = std::size_t{count_ - top} * block_count;
    if (top > kLowAtoms + 2) {
      run_in_parallel(budget, task_count, fill_block);
      budget.check();
    } else {
      for (std::size_t task = 0; task < task_count; ++task) fill_block(task);
    }
    budget.spend(static_cast<std::uint64_t>(0.08 * (count_ - top) * std::pow(3, top)));
  }

  /// Adds the terms in which T has the high atoms `first` and U has the high atoms `rest`.
  void add_splits(Id root, Id top, Id first, Id rest) {
    const Id low_count = std::min(top, kLowAtoms);
    const Id set_count = Id{1} << low_count;
    Block before;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    Block after;   // NOLINT(cppcoreguidelines-pro-type-member-init)
    before[0] = after[0] = 1;
    for (Id left = rest; left != 0; left &= left - 1)
      before[0] *= miss(root, first, static_cast<Id>(std::countr_zero(left)));
    for (Id atom = 0; atom < low_count; ++atom) {
      Number into_rest = 1;
      for (Id left = rest; left != 0; left &= left - 1) into_rest *= links_[std::countr_zero(left)][atom].miss;
      const Number from_first = miss(root, first, atom);
      for (Id set = 0; set < Id{1} << atom; ++set) {
        before[set | Id{1} << atom] = before[set] * into_rest;
        after[set | Id{1} << atom] = after[set] * from_first;
      }
    }
    Link to_top = links_[top][root];
    to_top.add(from_high_[top][first / kLowSets]);
    for (Id set = 0; set < set_count; ++set) {
      before[set] *= reach_[root][first | set] * (to_top.hit + to_top.miss * from_low_[top][set].hit);
      after[set] *= reach_[top][rest | set];
    }
    Number* const sums = &reach_[root][Id{1} << top | first | rest];
    for (Id set = 0; set < set_count; ++set) {
      const Number weight = before[set];
      if (weight == Number(0)) continue;
      const Number* misses = &low_misses_[low_starts_[set]];
      const Id others = ~set & (set_count - 1);
      for (Id part = 0;; part = (part - others) & others) {
        sums[set | part] += weight * after[part] * *misses++;
        if (part == others) break;
      }
    }
  }

  Id count_;
  std::vector<std::vector<Link>> links_;      ///< To each atom, from each.
  std::vector<std::vector<Link>> from_low_;   ///< To each atom, from each set of the low atoms.
  std::vector<std::vector<Link>> from_high_;  ///< The same for the others.
  std::vector<Number> low_misses_;            ///< From each set of low atoms, into each set of the other low ones.
  std::vector<std::size_t> low_starts_;
  std::vector<std::vector<Number>> reach_;  ///< By root and set.
};

}  // namespace

std::vector<Real> derived_sets(Id atom_count, std::span<const RandomArc> arcs, Budget& budget) {
  std::feclearexcept(FE_UNDERFLOW);
  if (auto exactly = Reach<double>(atom_count, arcs).distribution(budget)) return std::move(*exactly);
  return Reach<Real>(atom_count, arcs).distribution(budget).value();
}

}  // namespace haply
