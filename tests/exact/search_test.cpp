#include <fmt/format.h>
#include <gtest/gtest.h>

#include <bit>

#include "differential/dice.hpp"
#include "support/shortcut_runs.hpp"

namespace haply::test {
namespace {

std::string picker(int who, const std::vector<std::string>& labels) {
  std::vector<std::string> heads;
  heads.reserve(labels.size());
  for (const std::string& label : labels) heads.push_back(fmt::format("{}::picks({},{})", label, who, heads.size()));
  return fmt::format("{}.\n", fmt::join(heads, "; "));
}

/// Many-valued variables under hard and soft constraints, so that some tables are large.
std::string constraint_problem(differential::Dice& dice, int count, int values) {
  std::string text;
  for (int who = 0; who < count; ++who) text += picker(who, dice.labels(values));
  for (int id = 0; id < count + 1; ++id) {
    const int a = dice.below(count);
    const int b = (a + dice.between(1, count - 1)) % count;
    const std::string test = dice.word({"X =:= Y", "X < Y", "X =\\= Y", "X + Y =:= 4", "X > Y + 2"});
    const std::string label = dice.one_in(count) ? "0.75::" : "";
    text += fmt::format("{}holds({}) :- related({}).\n", label, id, id);
    text += fmt::format("related({}) :- picks({},X), picks({},Y), {}.\n", id, a, b, test);
    text += fmt::format(
        fmt::runtime(dice.word({"evidence(\\+holds({})).\n", "some :- holds({}).\n", "query(holds({})).\n"})), id);
  }
  return text + "some :- picks(0,0).\n" + dice.word({"query(some).", "evidence(some). query(picks(1,_))."});
}

TEST(TopDownSearch, AgreesWithTheReference) {
  int barren = 0;
  for (unsigned seed = 0; seed < 40; ++seed) {
    differential::Dice dice(seed);
    barren += check_by_reference(constraint_problem(dice, 3, 5), Strategy::Search).contains("barren-variables") ? 1 : 0;
  }
  EXPECT_GT(barren, 5);
}

TEST(TopDownSearch, AgreesWithDiagramsWhereComponentsRecur) {
  int fired = 0;
  for (unsigned seed = 0; seed < 60; ++seed) {
    differential::Dice dice(seed);
    const std::string text = constraint_problem(dice, 6, 3 + static_cast<int>(seed % 5));
    fired += check_by_plain_route(text, Strategy::Search).contains("top-down-search") ? 1 : 0;
  }
  EXPECT_GT(fired, 40);
}

struct Pickers {
  std::string text = "clash :- picks(A,X), picks(B,X), A < B.\n";
  double all_differ = 0;  ///< The permanent of their weights.

  explicit Pickers(int count) {
    std::vector<double> by_taken(std::size_t{1} << count);
    by_taken[0] = 1;
    const auto weight = [&](int who, int what) { return (1 + (who * who + what) % count) * 2.0 / count / (count + 1); };
    for (unsigned taken = 0; taken + 1 < by_taken.size(); ++taken) {
      for (int what = 0; what < count; ++what) {
        if ((taken >> what & 1) == 0)
          by_taken[taken | 1U << what] += by_taken[taken] * weight(std::popcount(taken), what);
      }
    }
    all_differ = by_taken.back();
    for (int who = 0; who < count; ++who) {
      std::vector<std::string> labels(count);
      for (int what = 0; what < count; ++what)
        labels[what] = fmt::format("{}/{}", 2 * (1 + (who * who + what) % count), count * (count + 1));
      text += picker(who, labels);
    }
  }
};

TEST(TopDownSearch, WinsWhereNoTwoPickTheSame) {
  const Pickers pickers(11);
  Watched run(pickers.text + "evidence(\\+clash).");
  EXPECT_NEAR(run.model.infer().evidence.to_double() / pickers.all_differ, 1, 1e-9);
  EXPECT_TRUE(run.has_fired("top-down-search"));
}

TEST(TopDownSearch, GivesCircuitsForOtherTasks) {
  const std::string text = Pickers(9).text + "evidence(\\+clash). query(picks(0,_)). query(picks(1,_)).";
  Watched run(text, {"junction-tree", "sparse-tables"});
  Watched other(text, {"top-down-search"});
  EXPECT_NEAR((run.model.mpe().probability / other.model.mpe().probability).to_double(), 1, 1e-9);
  EXPECT_NEAR((run.model.map().probability / other.model.map().probability).to_double(), 1, 1e-9);
  EXPECT_EQ(run.model.weigh({.semiring = "count"}).answers.at(0).weight, "40320");
  EXPECT_TRUE(run.has_fired("top-down-search"));
}

TEST(Complement, WeighsAClashByItsAbsence) {
  const Pickers pickers(12);
  Watched run(pickers.text + "query(clash).", {"sparse-tables"});
  EXPECT_NEAR((1 - run.model.infer().answers.at(0).value.to_double()) / pickers.all_differ, 1, 1e-9);
  EXPECT_TRUE(run.has_fired("complement"));
}

TEST(Complement, IsNotTakenWhereItWouldCancel) {
  Watched run(Pickers(10).text + "1.0e-12::rare. bad :- clash, rare. ok :- \\+bad. query(bad).");
  EXPECT_NEAR(run.model.infer().answers.at(0).value.to_double() / (1e-12 * (1 - Pickers(10).all_differ)), 1, 1e-9);
  EXPECT_FALSE(run.has_fired("complement"));
}

}  // namespace
}  // namespace haply::test
