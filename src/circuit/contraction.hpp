#pragma once

#include <algorithm>
#include <span>
#include <type_traits>
#include <vector>

#include "base/parallel.hpp"
#include "circuit/circuit.hpp"

namespace haply {

/// The loops of one dense step, arranged for the cache and the vector units, and cut into tasks.
/// The arrangement depends on the axes alone, so that sums are rounded alike on any number of threads.
class Contraction {
 public:
  using Axis = Circuit::Axis;
  struct Offset {
    std::size_t out = 0;
    std::size_t left = 0;
    std::size_t right = 0;
  };

  void arrange(std::span<const Axis> axes);

  Axis run{};                  ///< The innermost loop. Its strides are 0 or 1.
  std::vector<Offset> block;   ///< The starts of the runs of a block.
  std::vector<Offset> blocks;  ///< The starts of the blocks of a task.
  std::vector<Offset> tasks;
  std::size_t out_per_task = 0;
  /// Whether all tasks add to the same entries. If not, each has a range of its own.
  bool tasks_overlap = false;
  std::size_t product_count = 0;

 private:
  void split_off_tasks();

  std::vector<Axis> loops_;
};

/// One block in doubles, with the widest vectors that the processor has.
void contract_block(const Contraction& plan, double* out, const double* left, const double* right);

/// Plain arithmetic on any type that has it.
template <typename Number>
struct Arithmetic {
  using Value = Number;
  static constexpr bool kIsThreadSafe = true;

  static Value zero() { return Value(0); }
  static Value one() { return Value(1); }
  static void add_product(Value& sum, const Value& a, const Value& b) { sum += a * b; }
};

/// Overwrites `out`, which must not overlap the operands.
template <typename Semiring, typename Value = typename Semiring::Value>
void contract(const Semiring& semiring, const Contraction& plan, Value* out, const Value* left, const Value* right,
              Budget& budget) {
  const auto run_task = [&](Contraction::Offset task, Value* target) {
    std::fill_n(target, plan.out_per_task, semiring.zero());
    for (const Contraction::Offset block : plan.blocks) {
      Value* const sums = target + block.out;
      const Value* const x = left + task.left + block.left;
      const Value* const y = right + task.right + block.right;
      if constexpr (std::is_same_v<Semiring, Arithmetic<double>>) {
        contract_block(plan, sums, x, y);
      } else {
        for (const Contraction::Offset at : plan.block) {
          for (std::size_t i = 0; i < plan.run.size; ++i) {
            semiring.add_product(sums[at.out + i * plan.run.out], x[at.left + i * plan.run.left],
                                 y[at.right + i * plan.run.right]);
          }
        }
      }
    }
  };
  budget.spend(plan.product_count / 16);
  if (plan.tasks.size() == 1) return run_task(plan.tasks[0], out);
  std::vector<Value> partial(plan.tasks_overlap ? plan.tasks.size() * plan.out_per_task : 0, semiring.zero());
  const auto task = [&](std::size_t index) {
    run_task(plan.tasks[index], plan.tasks_overlap ? &partial[index * plan.out_per_task] : out + plan.tasks[index].out);
  };
  if constexpr (Semiring::kIsThreadSafe) {
    run_in_parallel(budget, plan.tasks.size(), task);
  } else {
    for (std::size_t index = 0; index < plan.tasks.size(); budget.check()) task(index++);
  }
  if (plan.tasks_overlap) std::fill_n(out, plan.out_per_task, semiring.zero());
  for (std::size_t first = 0; first < partial.size(); first += plan.out_per_task) {
    for (std::size_t i = 0; i < plan.out_per_task; ++i)
      semiring.add_product(out[i], partial[first + i], semiring.one());
  }
}

}  // namespace haply
