// Control over uncertain goals must mean what it means in each world, where the program is plain Prolog.
#include <fmt/format.h>

#include "support/random_programs.hpp"
#include "support/running.hpp"

namespace haply::test {
namespace {

/// Goals over the predicates p0 to p(limit - 1), which bind their argument to an integer.
class Goals {
 public:
  explicit Goals(Dice& dice) : dice_(dice) {}

  std::string binding(const std::string& result, int limit, int depth) {
    const std::string x = fresh();
    const std::string list = fresh();
    const auto goal = [&](const std::string& variable) { return binding(variable, limit, depth - 1); };
    switch (depth == 0 ? 0 : dice_.between(0, 13)) {
      case 1: return fmt::format("({} ; {})", goal(result), goal(result));
      case 2: return fmt::format("({} -> {} is {} + 1 ; {})", goal(x), result, x, goal(result));
      case 3: return fmt::format("({} *-> {} = {} ; {} = 0)", goal(x), result, x, result);
      case 4: return fmt::format("once({})", goal(result));
      case 5: return fmt::format("({}, \\+ ({}, {} > {}))", goal(result), goal(x), x, result);
      case 6: return fmt::format("(findall({0}, {1}, {2}), length({2}, {3}))", x, goal(x), list, result);
      case 7: return fmt::format("(findall({0}, {1}, {2}), sum_list({2}, {3}))", x, goal(x), list, result);
      case 8: return fmt::format("(findall({0}, {1}, {2}), last({2}, {3}))", x, goal(x), list, result);
      case 9: return fmt::format("(setof({0}, source({0}), {1}), {1} = [{2}|_])", x, list, result);
      case 10: return fmt::format("aggregate_all(max({}), {}, {})", x, goal(x), result);
      case 11: return fmt::format("({}, forall({}, {} =< {}))", goal(result), goal(x), x, result);
      case 12: return fmt::format("({}, {}, {} >= {})", goal(result), goal(x), result, x);
      case 13: return fmt::format("call({})", goal(result));
      default: return fmt::format("p{}({})", dice_.between(0, limit - 1), result);
    }
  }

 private:
  std::string fresh() { return fmt::format("V{}", ++variables_); }

  Dice& dice_;
  int variables_ = 0;
};

TEST(UncertainControl, MeansWhatItMeansInEachWorld) {
  constexpr int kFacts = 4;
  for (unsigned seed = 0; seed < seed_count(60); ++seed) {
    Dice dice(seed);
    Goals goals(dice);
    std::string rules = ":- dynamic p0/1, p1/1.\nsource(X) :- p0(X) ; p1(X).\nquery(p3(_)).\n";
    for (const int head : {2, 2, 3, 3})
      rules += fmt::format("p{}(R) :- {}.\n", head, goals.binding("R", head, dice.between(0, 2)));
    std::vector<std::pair<double, std::string>> facts;
    std::string uncertain;
    for (int i = 0; i < kFacts; ++i) {
      facts.emplace_back(dice.between(1, 9) / 10.0, fmt::format("p{}({}).\n", dice.between(0, 1), dice.between(1, 3)));
      uncertain += fmt::format("{}::{}", facts.back().first, facts.back().second);
    }
    Answers wanted;
    for (int world = 0; world < 1 << kFacts; ++world) {
      double probability = 1;
      std::string certain;
      for (int i = 0; i < kFacts; ++i) {
        probability *= (world >> i & 1) != 0 ? facts[i].first : 1 - facts[i].first;
        certain += (world >> i & 1) != 0 ? facts[i].second : "";
      }
      for (const auto& [query, value] : answers_of(certain + rules)) wanted[query] += value * probability;
    }
    Answers got = answers_of(uncertain + rules);
    for (Answers* answers : {&got, &wanted})
      std::erase_if(*answers, [](const auto& answer) { return answer.second == 0; });
    ASSERT_TRUE(agree(got, wanted)) << "\nseed " << seed << "\n" << uncertain << rules;
  }
}

TEST(Findall, TriesOnlyTheListsThatSomeWorldHas) {
  const std::string routes =
      "0.5::e(X,Y) :- between(1,6,X), between(1,6,Y), X < Y, Y-X < 4.\n"
      "walk(T,T,_,[T]).\n"
      "walk(X,T,V,[X|P]) :- X \\= T, (e(X,Y) ; e(Y,X)), \\+ member(Y,V), walk(Y,T,[Y|V],P).\n"
      "first(P) :- findall(Q, walk(1,6,[1],Q), L), msort(L, [P|_]).\n"
      "query(first([1,2,3,4,5,6])).";
  EXPECT_DOUBLE_EQ(answers_of(routes).begin()->second, 1.0 / 32);
}

}  // namespace
}  // namespace haply::test
