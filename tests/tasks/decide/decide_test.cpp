#include <fmt/ranges.h>

#include "support/worlds.hpp"

namespace haply::test {
namespace {

bool is_true(const World& world, const PlainLiteral& literal) { return world.truth_of(literal) == Truth::True; }
bool fits_evidence(const World& world, const PlainProgram& program) {
  return std::ranges::all_of(program.evidence, [&](const PlainLiteral& literal) { return is_true(world, literal); });
}
using Values = std::map<std::string, bool>;
Values values_of(const std::vector<AtomValue>& atoms) {
  Values values;
  for (const auto& [atom, holds] : atoms) values[atom] = holds;
  return values;
}

TEST(MpeAndMap, AgreeWithEnumeration) {
  for_each_program(25, [](const PlainProgram& program, const Enumerated&, unsigned) {
    std::map<Values, double> sums;
    std::map<Values, double> peaks;
    for_each_world(program, [&](const World& world) {
      if (!fits_evidence(world, program)) return;
      Values values;
      for (const PlainLiteral& query : program.queries) values[query.text()] = is_true(world, query);
      sums[values] += world.probability;
      peaks[values] = std::max(peaks[values], world.probability);
    });
    const auto highest = [](const auto& weights) {
      return std::ranges::max_element(weights, {}, [](const auto& entry) { return entry.second; })->second;
    };
    Model model = model_of(program.text());
    const Assignment map = model.map();
    EXPECT_NEAR(map.probability.to_double() / highest(sums), 1, 1e-9);
    EXPECT_NEAR(sums[values_of(map.atoms)] / highest(sums), 1, 1e-9);
    // The choices that nothing depends on scale all worlds alike.
    const Assignment mpe = model.mpe();
    EXPECT_NEAR(peaks[values_of(mpe.atoms)] / highest(peaks), 1, 1e-9);
    EXPECT_GE(mpe.probability.to_double(), highest(peaks) * (1 - 1e-9));
  });
}

TEST(Mpe, GivesTheJointProbabilityOfItsWorld) {
  Model model = model_of("0.4::a. 0.2::b; 0.5::c. e :- a, \\+c. e :- b. evidence(e).");
  EXPECT_DOUBLE_EQ(model.mpe().probability.to_double(), 0.12);
  const Assignment least = model.mpe({.wants_least_likely = true});
  EXPECT_DOUBLE_EQ(least.probability.to_double(), 0.08);
  EXPECT_EQ(values_of(least.atoms), (Values{{"a", true}, {"b", true}, {"c", false}}));
}

TEST(MpeAndMap, IgnoreALoopThroughNegationInImpossibleWorlds) {
  Model model = model_of("0::never. 0.25::a. p :- never, \\+p. p :- a. evidence(p). query(a).");
  EXPECT_DOUBLE_EQ(model.map().probability.to_double(), 0.25);
  EXPECT_DOUBLE_EQ(model.mpe().probability.to_double(), 0.25);
}

TEST(Map, ScalesAlongAChain) {
  const std::string chain =
      "0.6::s(0). 0.7::s(T) :- T > 0, U is T-1, s(U). 0.4::s(T) :- T > 0, U is T-1, \\+s(U). query(s(T)) :- "
      "between(0,150,T).";
  EXPECT_NEAR(model_of(chain).map().probability.to_double() / (0.6 * std::pow(0.7, 150)), 1, 1e-9);
}

/// Tries every policy by exact inference. `decisions` are binary.
double best_score(const std::string& rules, const std::vector<std::string>& decisions,
                  const std::vector<std::pair<std::string, int>>& utilities) {
  double best = -HUGE_VAL;
  for (unsigned policy = 0; policy < 1U << decisions.size(); ++policy) {
    std::string text = rules;
    for (std::size_t i = 0; i < decisions.size(); ++i) text += fmt::format("{}::{}.\n", policy >> i & 1, decisions[i]);
    for (const auto& [goal, utility] : utilities) text += fmt::format("query({}).\n", goal);
    try {
      const Answers answers = answers_of(text);
      best =
          std::max(best, std::accumulate(utilities.begin(), utilities.end(), 0.0, [&](double sum, const auto& entry) {
                     return sum + entry.second * answers.at(entry.first);
                   }));
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), ErrorKind::InconsistentEvidence);
    }
  }
  return best;
}

Model decision_model(std::string text, const std::vector<std::string>& decisions,
                     const std::vector<std::pair<std::string, int>>& utilities) {
  for (const std::string& decision : decisions) text += fmt::format("?::{}.\n", decision);
  for (const auto& [goal, utility] : utilities) text += fmt::format("utility({}, {}).\n", goal, utility);
  return model_of(text);
}

TEST(Decisions, AreOptimalOnRandomPrograms) {
  for (const Shape shape : {Shape::Acyclic, Shape::Stratified, Shape::Contagion, Shape::DirectedGraph}) {
    for (unsigned seed = 0; seed < seed_count(15); ++seed) {
      Dice dice(seed);
      PlainProgram program = random_program(shape, seed);
      program.source.clear();
      const std::vector<std::string> decisions{"act0", "act1", "act2", "act3"};
      for (PlainClause& clause : program.clauses) {
        if (dice.percent(40)) clause.body.push_back({dice.one_of(decisions), dice.percent(25)});
      }
      std::map<std::string, int> utilities;
      for (const PlainLiteral& query : std::exchange(program.queries, {}))
        utilities[query.text()] = dice.between(-10, 20);
      for (const std::string& decision : decisions) utilities[decision] = dice.between(-2, 1);
      const std::vector<std::pair<std::string, int>> listed(utilities.begin(), utilities.end());
      SCOPED_TRACE(fmt::format("{}{}", program.text(), listed));
      const double best = best_score(program.text(), decisions, listed);
      if (std::isinf(best)) continue;
      const Decisions result = decision_model(program.text(), decisions, listed).decide();
      ASSERT_NEAR(result.score, best, 1e-8);
      ASSERT_TRUE(result.is_optimal);
    }
  }
}

// Too many decisions bear on each utility to tabulate them, so these take the two kinds of branch and bound.
TEST(Decisions, AreOptimalWhereEachUtilityHangsOnMany) {
  constexpr int kPeople = 15;
  for (unsigned seed = 0; seed < seed_count(4); ++seed) {
    Dice dice(seed);
    std::vector<std::string> decisions;
    std::string rules = "0.5::liked(_).\nbuys(P) :- ad(P), liked(P).\nbuys(P) :- tells(Q,P), buys(Q).\n";
    std::vector<std::pair<std::string, int>> utilities;
    for (int i = 0; i < kPeople; ++i) {
      rules += fmt::format("0.{}::tells({},{}).\n", dice.between(3, 9), i, (i + 1) % kPeople);
      utilities.emplace_back(fmt::format("buys({})", i), seed % 2 == 1 && i == 0 ? -3 : dice.between(1, 6));
      utilities.emplace_back(decisions.emplace_back(fmt::format("ad({})", i)), -dice.between(1, 5));
    }
    Model model = decision_model(rules, decisions, utilities);
    const Decisions exact = model.decide();
    EXPECT_TRUE(exact.is_optimal);
    EXPECT_LT(exact.evaluations, 1 << (kPeople - 1));
    EXPECT_NEAR(exact.score, model.decide({.search = Search::Local, .restarts = 60}).score, 1e-8);
  }
}

TEST(Decisions, ReportTheExactScoreBesideAnApproximateOne) {
  Model model = model_of("?::go. 0.5::a. 0.4::b. win :- go, (a ; b). utility(win,10). utility(go,-1).");
  const Decisions result = model.decide({.search = Search::Local, .method = Method::KOptimal, .proofs = 1});
  EXPECT_DOUBLE_EQ(result.score, 4);
  EXPECT_DOUBLE_EQ(result.exact_score.value(), 6);
  EXPECT_FALSE(result.is_optimal);
}

TEST(Decisions, TakeExactlyOneOfExclusiveOnes) {
  const Decisions result =
      model_of("?::tea; ?::milk; ?::juice. utility(tea,-3). utility(milk,-1). utility(juice,-2).").decide();
  EXPECT_EQ(values_of(result.atoms), (Values{{"tea", false}, {"milk", true}, {"juice", false}}));
}

}  // namespace
}  // namespace haply::test
