#include "base/remainder.hpp"

#include <vector>

#include "support/running.hpp"

namespace haply::test {
namespace {

double left_by(const std::vector<double>& labels) { return remainder_of(labels); }

TEST(Remainder, IsThatOfTheDecimalsAsWritten) {
  EXPECT_DOUBLE_EQ(remainder_of(0.999999999999999), 1e-15);
  EXPECT_DOUBLE_EQ(remainder_of(0.9999999999999999), 1e-16);
  EXPECT_DOUBLE_EQ(remainder_of(0.25), 0.75);
  EXPECT_DOUBLE_EQ(left_by({0.7, 0.2999999999998}), 2e-13);
  EXPECT_DOUBLE_EQ(left_by({0.999999999999999, 9e-16, 0}), 1e-16);
  EXPECT_DOUBLE_EQ(left_by({0.5, 0.5, 1e-12}), -1e-12);
}

TEST(Remainder, IsZeroWhereOnlyRoundingMissesOne) {
  EXPECT_EQ(remainder_of(1.0), 0);
  EXPECT_EQ(left_by({0.1, 0.2, 0.7}), 0);
  EXPECT_EQ(left_by({1 - 0.7, 0.7}), 0);
  for (const int count : {3, 6, 7, 49, 1000}) EXPECT_EQ(left_by(std::vector(count, 1.0 / count)), 0) << count;
}

TEST(Remainder, IsTheComplementInASemiring) {
  Model model = model_of("0.3::a; 0.699999999999999::b. none :- \\+a, \\+b. query(none).");
  EXPECT_DOUBLE_EQ(model.weigh({.semiring = "maxproduct"}).answers.at(0).number.value_or(0), 1e-15);
}

TEST(Remainder, IsAnOutcomeOfItsOwn) {
  EXPECT_TRUE(agree(answers_of("0.7::a; 0.2999999999998::b. none :- \\+a, \\+b. query(none)."), {{"none", 2e-13}}));
  EXPECT_TRUE(agree(answers_of("1/3::a; 1/3::b; 1/3::c. none :- \\+a, \\+b, \\+c. query(none)."), {{"none", 0}}));
}

}  // namespace
}  // namespace haply::test
