#include "circuit/contraction.hpp"

#include "circuit/vector_widths.hpp"

#include <array>

namespace haply {
namespace {

using Axis = Circuit::Axis;
using Offset = Contraction::Offset;
using Stride = std::size_t Axis::*;

constexpr std::size_t kProductsWorthSplitting = 1 << 17;
constexpr std::size_t kEntriesPerTask = 1 << 13;
constexpr std::size_t kOverlappingTasks = 8;
constexpr std::size_t kRunsPerBlock = 256;
constexpr std::size_t kShortestRun = 4;
/// A loop that the largest table lacks goes round where so many of that table's entries are still in the cache.
constexpr std::size_t kCachedEntries = 512;

void multiply_out(std::vector<Offset>& offsets, const Axis& axis) {
  const std::size_t count = offsets.size();
  offsets.resize(count * axis.size);
  for (std::size_t i = count; i < offsets.size(); ++i) {
    const Offset before = offsets[i - count];
    offsets[i] = {before.out + axis.out, before.left + axis.left, before.right + axis.right};
  }
}

std::size_t extent(const std::vector<Axis>& loops, Stride stride) {
  std::size_t entries = 1;
  for (const Axis& loop : loops) entries *= loop.*stride == 0 ? 1 : loop.size;
  return entries;
}

Stride largest_table(const std::vector<Axis>& loops) {
  return std::ranges::max(std::array{&Axis::out, &Axis::left, &Axis::right}, {},
                          [&](Stride stride) { return extent(loops, stride); });
}

void fuse_adjacent(std::vector<Axis>& loops) {
  std::size_t count = 0;
  for (const Axis loop : loops) {
    Axis& last = loops[count == 0 ? 0 : count - 1];
    if (count > 0 && loop.out == last.out * last.size && loop.left == last.left * last.size &&
        loop.right == last.right * last.size) {
      last.size *= loop.size;
    } else {
      loops[count++] = loop;
    }
  }
  loops.resize(count);
}

[[gnu::always_inline]] inline double dot(const double* x, const double* y, std::size_t size) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= size; i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += x[i + lane] * y[i + lane];
  }
  for (; i < size; ++i) sums[0] += x[i] * y[i];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

}  // namespace

void Contraction::split_off_tasks() {
  tasks_overlap = out_per_task <= kEntriesPerTask;
  const Stride stride = tasks_overlap ? largest_table(loops_) : &Axis::out;
  std::ranges::sort(loops_, {},
                    [&](const Axis& loop) { return tasks_overlap && loop.out != 0 ? 0 : 1 + loop.*stride; });
  if (!tasks_overlap) {
    for (; out_per_task > kEntriesPerTask && loops_.back().out > 1; loops_.pop_back()) {
      multiply_out(tasks, loops_.back());
      out_per_task /= loops_.back().size;
    }
    return;
  }
  for (; tasks.size() < kOverlappingTasks && loops_.size() > 1 && loops_.back().out == 0; loops_.pop_back()) {
    if (tasks.size() * loops_.back().size * out_per_task * kShortestRun > product_count) break;
    multiply_out(tasks, loops_.back());
  }
}

void Contraction::arrange(std::span<const Axis> axes) {
  loops_.assign(axes.begin(), axes.end());
  product_count = 1;
  for (const Axis& loop : loops_) product_count *= loop.size;
  out_per_task = extent(loops_, &Axis::out);
  tasks_overlap = false;
  run = {1, 0, 0, 0};
  for (std::vector<Offset>* offsets : {&block, &blocks, &tasks}) offsets->assign(1, {});
  if (product_count >= kProductsWorthSplitting) split_off_tasks();
  if (product_count > kRunsPerBlock / 4) {
    const Stride stride = largest_table(loops_);
    const auto is_inner = [](const Axis& a, const Axis& b) {
      return a.out + a.left + a.right < b.out + b.left + b.right;
    };
    std::ranges::sort(loops_, [&](const Axis& a, const Axis& b) {
      const auto rank = [&](const Axis& loop) {
        return loop.*stride == 0 ? 2 * kCachedEntries - 1 : 2 * (loop.*stride);
      };
      return rank(a) != rank(b) ? rank(a) < rank(b) : is_inner(a, b);
    });
    fuse_adjacent(loops_);
  }
  std::span<const Axis> rest = loops_;
  if (!rest.empty() && rest[0].size >= kShortestRun && std::max({rest[0].out, rest[0].left, rest[0].right}) == 1) {
    run = rest[0];
    rest = rest.subspan(1);
  }
  for (const Axis& loop : rest) {
    const bool fits = blocks.size() == 1 && (block.size() < kShortestRun || block.size() * loop.size <= kRunsPerBlock);
    multiply_out(fits ? block : blocks, loop);
  }
}

HAPLY_FOR_EACH_VECTOR_WIDTH
static void contract_in_vectors(const Contraction& plan, double* __restrict out, const double* __restrict left,
                                const double* __restrict right) {
  const auto [size, out_step, left_step, right_step] = plan.run;
  if (size == 1) {
    for (const Offset at : plan.block) out[at.out] += left[at.left] * right[at.right];
    return;
  }
  for (const Offset at : plan.block) {
    double* __restrict const sums = out + at.out;
    // If only one operand moves, it is x.
    const double* __restrict const x = left_step == 1 ? left + at.left : right + at.right;
    const double* __restrict const y = left_step == 1 ? right + at.right : left + at.left;
    const std::size_t moving = left_step + right_step;
    if (out_step == 1 && moving == 1) {
      for (std::size_t i = 0; i < size; ++i) sums[i] += x[i] * *y;
    } else if (out_step == 1 && moving == 2) {
      for (std::size_t i = 0; i < size; ++i) sums[i] += x[i] * y[i];
    } else if (moving == 2) {
      *sums += dot(x, y, size);
    } else {
      for (std::size_t i = 0; i < size; ++i) sums[i * out_step] += x[i * moving] * *y;
    }
  }
}

void contract_block(const Contraction& plan, double* out, const double* left, const double* right) {
  contract_in_vectors(plan, out, left, right);
}

}  // namespace haply
