#include <fmt/format.h>
#include <gtest/gtest.h>

#include "differential/dice.hpp"
#include "support/shortcut_runs.hpp"

namespace haply::test {
namespace {

/// Everyone can infect the next, and some others. A gate is a further goal of some of the rules.
std::string ring_epidemic(differential::Dice& dice, int people, int chords, const std::vector<std::string>& gates) {
  std::string text;
  for (int i = 0; i < people + chords; ++i) {
    const int from = i < people ? i : dice.below(people);
    const int to = (from + (i < people ? 1 : dice.between(1, people - 1))) % people;
    const std::string label = dice.label();
    text += fmt::format("{}::ill({}) :- ill({}){}.\n", label, to, from, dice.word(gates));
    if (i < people && (i == 0 || dice.one_in(people / 2))) text += fmt::format("{}::ill({}).\n", dice.label(), i);
  }
  for (int count = dice.below(3); count > 0; --count) {
    const int person = dice.below(people);
    text += fmt::format("evidence(ill({}), {}).\n", person, !dice.one_in(3));
  }
  return text + fmt::format("query(ill({})). query(ill(0)).\n", dice.below(people));
}

TEST(Subsets, AgreeWithTheReferenceAtEveryScale) {
  int fired = 0;
  for (unsigned seed = 0; seed < 80; ++seed) {
    differential::Dice dice(seed);
    fired += check_by_reference(ring_epidemic(dice, 4, 2, {""}), Strategy::Subsets).contains("subsets") ? 1 : 0;
  }
  EXPECT_GT(fired, 40);
}

TEST(Subsets, ConditionOnWhatRulesShare) {
  int fired = 0;
  for (unsigned seed = 0; seed < 80; ++seed) {
    differential::Dice dice(seed);
    std::string text = "0.3::crowd. 0.2::air(dry); 0.5::air(wet).\n";
    text += dice.word({"", "query(crowd).\n", "evidence(\\+air(dry)).\n", "seen :- crowd, ill(1). query(seen).\n"});
    text += ring_epidemic(dice, 3, 1, {"", ", crowd", ", \\+crowd", ", air(dry)", ", air(wet), crowd"});
    fired += check_by_reference(text, Strategy::Subsets).contains("subsets") ? 1 : 0;
  }
  EXPECT_GT(fired, 40);
}

TEST(Subsets, LeaveRulesWithTwoRecursiveGoalsToOthers) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    differential::Dice dice(seed);
    check_by_reference(ring_epidemic(dice, 4, 1, {"", ", ill(2)"}), Strategy::Subsets);
  }
}

// Beyond 8 atoms the sets are split into blocks, and beyond 11 the blocks go to several threads.
TEST(Subsets, AgreeWithDiagramsOnManyAtoms) {
  int fired = 0;
  for (unsigned seed = 0; seed < 20; ++seed) {
    differential::Dice dice(seed);
    const std::string text = ring_epidemic(dice, 10 + static_cast<int>(seed % 4), 8, {""});
    fired += check_by_plain_route(text, Strategy::Subsets).contains("subsets") ? 1 : 0;
  }
  EXPECT_GT(fired, 12);
}

/// The probability that all of a complete graph fall ill, generation by generation (Reed and Frost).
Real all_fall_ill(int people, double catches, double passes) {
  // By how many are spared so far, and how many of the ill have yet to pass it on.
  std::vector weights(people + 1, std::vector<Real>(people + 2));
  const auto spread = [&](int spared, int waiting, Real weight, double chance) {
    for (int hit = 0; hit <= spared; ++hit) {
      Real own = weight;
      for (int i = 0; i < spared; ++i) own *= i < hit ? chance * (spared - i) / (i + 1) : 1 - chance;
      weights[spared - hit][waiting + hit] += own;
    }
  };
  spread(people, 0, 1, catches);
  for (int spared = people; spared >= 0; --spared) {
    for (int waiting = people - spared; waiting > 0; --waiting)
      spread(spared, waiting - 1, weights[spared][waiting], passes);
  }
  return weights[0][0];
}

TEST(Subsets, WeighAnOutbreakAmongAllHoweverRare) {
  for (const double catches : {0.3, 2e-6, 1e-15, 1e-90}) {
    for (const double passes : {0.999999, 2e-9, 1e-100}) {
      Watched run(
          fmt::format("person(X) :- between(1,10,X). {:e}::ill(X) :- person(X).\n"
                      "{:e}::ill(X) :- person(X), person(Y), X \\= Y, ill(Y). evidence(ill(X)) :- person(X).",
                      catches, passes));
      const Real evidence = run.model.infer({.strategy = Strategy::Subsets}).evidence;
      EXPECT_NEAR((evidence / all_fall_ill(10, catches, passes)).to_double(), 1, 1e-9) << catches << " " << passes;
      EXPECT_TRUE(run.has_fired("subsets"));
    }
  }
}

}  // namespace
}  // namespace haply::test
