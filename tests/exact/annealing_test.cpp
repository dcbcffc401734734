#include "exact/decomposition/annealing.hpp"

#include <gtest/gtest.h>

namespace haply::test {
namespace {

/// A ring of variables of three values, each with one of its own.
CostModel ring_model(Id count) {
  CostModel model{.states = std::vector<double>(2 * std::size_t{count}, 3), .work_per_pair = 1, .work_per_row = 1};
  for (Id i = 0; i < count; ++i)
    model.scopes.add(std::array{std::min(i, (i + 1) % count), std::max(i, (i + 1) % count), count + i});
  return model;
}

TEST(Annealing, FindsTheWidthOfARingFromTheWorstStart) {
  constexpr Id kCount = 24;
  Budget budget;
  budget.start({});
  const CostModel model = ring_model(kCount);
  // Every other table first, so that one table has the whole ring.
  std::vector<Schedule::Step> steps{{0, 2}};
  for (Id i = 2; i < kCount; ++i) steps.push_back({kCount + i - 2, 2 * i % kCount + (2 * i >= kCount ? 1 : 0)});
  const Schedule start = schedule_of_steps(model, steps, budget);
  ASSERT_GE(start.width, kCount);
  Random random(1);
  const Schedule found = anneal(model, start, 400, random, budget);
  EXPECT_LE(found.width, 4);
  EXPECT_EQ(found.forgotten.items().size(), 2 * kCount);
  EXPECT_TRUE(found.scopes[found.scopes.size() - 1].empty());
}

}  // namespace
}  // namespace haply::test
