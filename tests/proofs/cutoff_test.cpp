#include <fmt/format.h>

#include <cmath>

#include "reference/reference.hpp"
#include "support/random_programs.hpp"
#include "support/running.hpp"

namespace haply::test {
namespace {

/// Checks bounds and all proofs against the reference, and says whether the network was searched.
bool is_searched_as_network(const std::string& text) {
  SCOPED_TRACE(text);
  bool has_fired = false;
  const auto listen = [&](const Stage& stage) {
    has_fired |= stage.detail.find("network-search") != std::string::npos;
  };
  Model model = model_of(text, {.on_stage = listen});
  const auto wanted = reference::well_founded_worlds(text).probabilities();
  for (const Method method : {Method::Bounds, Method::KBest}) {
    for (const Answer& answer : model.infer({.method = method, .proofs = 1000, .width = 1e-300}).answers) {
      const double truth = wanted.contains(answer.query) ? wanted.at(answer.query).get_d() : 0;
      EXPECT_NEAR(answer.value.to_double(), truth, 1e-9 * truth) << answer.query;
    }
  }
  return has_fired;
}

std::string two_tables(unsigned seed) {
  const std::vector<const char*> labels{"0.5", "0.3", "0.9", "1.0e-15", "0.999999999999999"};
  Dice dice(seed);
  std::string text;
  for (int i = 0; i < 7; ++i)
    text += fmt::format("{}::{}(n{},n{}).\n", dice.one_of(labels), i % 2 == 0 ? "e" : "f", dice.between(0, 3),
                        dice.between(0, 3));
  return text + "query(p(n0,n1)). query(p(n2,n0)). query(p(n1,n3)). query(p(n1,n1)).\n";
}

TEST(Reachability, IsRecognisedExactlyWhereTheClausesDeriveAllPaths) {
  const std::vector<std::string> clauses{"p(X,Y) :- e(X,Y).\n",         "p(X,Y) :- f(X,Y).\n",
                                         "p(X,Y) :- e(X,Z), p(Z,Y).\n", "p(X,Y) :- f(X,Z), p(Z,Y).\n",
                                         "p(X,Y) :- p(X,Z), e(Z,Y).\n", "p(X,Y) :- p(X,Z), f(Z,Y).\n",
                                         "p(X,Y) :- p(X,Z), p(Z,Y).\n", "p(X,X).\n"};
  for (unsigned subset = 4; subset < 256; ++subset) {
    const bool is_transitive = (subset & 64) != 0;
    const bool is_reflexive = subset >= 128;
    const unsigned tables = (subset | subset >> 2 | subset >> 4) & 3;
    if (tables == 0 || (subset & 124) == 0) continue;
    std::string text = two_tables(subset);
    for (unsigned i = 0; i < clauses.size(); ++i) text += (subset >> i & 1) != 0 ? clauses[i] : "";
    const bool is_closure = (is_reflexive || (subset & 3) == tables) &&
                            (is_transitive || (subset >> 2 & 3) == tables || (subset >> 4 & 3) == tables);
    ASSERT_EQ(is_searched_as_network(text), is_closure) << text;
  }
}

TEST(Reachability, IsNotRecognisedOneEditAway) {
  const std::string exit = "p(X,Y) :- e(X,Y).\n";
  for (const char* rest :
       {"p(X,Y) :- e(X,Z), p(Y,Z).", "p(X,Y) :- e(Z,X), p(Z,Y).", "p(X,Y) :- e(X,Z), p(W,Y).",
        "p(X,Y) :- e(X,Y), p(Z,Y).", "p(X,Y) :- e(X,X), p(X,Y).", "p(X,Y) :- p(X,Z), p(Y,Z).",
        "p(X,Y) :- p(X,Z), p(W,Y).", "p(X,Y) :- e(X,Z), p(Z,Y), f(X,_).",
        "p(X,Y) :- e(X,Z), X \\== Z, Z \\== n3, p(Z,Y).", "p(X,n1) :- e(X,Z), p(Z,n1).",
        "p(X,Y) :- e(X,Z), p(Z,Y). p(X,X) :- f(X,_).", "p(X,Y) :- e(X,Z), p(Z,Y). p(n0,n3).",
        "0.5::p(X,Y) :- e(X,Z), p(Z,Y), X == n0, Z == n1.", "p(X,Y) :- e(X,Z), p(Z,Y). evidence(do(e(n0,n2))).",
        "p(X,Y) :- e(X,Z), p(Z,Y). evidence(do(\\+p(n2,n1)))."}) {
    for (unsigned seed = 0; seed < 3; ++seed)
      EXPECT_FALSE(is_searched_as_network(two_tables(seed) + exit + rest)) << rest;
  }
  for (const char* rest :
       {"p(X,Y) :- e(X,Z), p(Z,Y), X \\== Y.", "p(X,Y) :- e(X,Z), p(Z,Y), Y \\= X.",
        "p(X,Y) :- p(X,Z), e(Z,Y), X \\== Y.", "p(X,Y) :- e(Y,X). p(X,Y) :- (e(X,Z), p(Z,Y) ; e(Z,X), p(Z,Y))."}) {
    for (unsigned seed = 0; seed < 3; ++seed)
      EXPECT_TRUE(is_searched_as_network(two_tables(seed) + exit + rest)) << rest;
  }
}

TEST(Reachability, LeavesAGuardToTheRulesWhereItMeetsAVariable) {
  const std::string arcs = "0.5::e(a,b). 0.5::e(b,c). 0.25::e(a,c). p(X,X). query(p(a,c)).\n";
  const InferOptions options{.method = Method::Bounds, .width = 0};
  EXPECT_TRUE(agree(answers_of(arcs + "p(X,Y) :- X \\= Y, p(X,Z), e(Z,Y).", options), {{"p(a,c)", 0.25}}));
  EXPECT_TRUE(agree(answers_of(arcs + "p(X,Y) :- X \\== Y, p(X,Z), e(Z,Y).", options), {{"p(a,c)", 0.4375}}));
}

TEST(LikeliestPaths, AreTheProofsThatTheWholeNetworkGives) {
  for (unsigned seed = 0; seed < seed_count(40); ++seed) {
    Dice dice(seed);
    std::string text = "p(X,Y) :- a(X,Y). p(X,Y) :- a(X,Z), p(Z,Y). a(X,Y) :- e(X,Y). query(p(0,1)).\n";
    text += seed % 2 == 0 ? "a(X,Y) :- e(Y,X).\n" : "";
    text += "e(1,2). 0.1::e(0,3). both :- p(0,1), p(3,2). query(both).\n";
    for (int i = 0; i < 22; ++i)
      text += fmt::format("0.{}::e({},{}).\n", dice.between(1001, 9999), dice.between(0, 11), dice.between(0, 11));
    const InferOptions options{.method = Method::KBest, .proofs = 1 + seed % 9};
    bool has_fired = false;
    const auto listen = [&](const Stage& stage) {
      has_fired |= stage.detail.find("likeliest-paths") != std::string::npos;
    };
    EXPECT_TRUE(agree(answers_of(model_of(text, {.on_stage = listen}).infer(options)),
                      answers_of(model_of(text, {.without = {"all"}}).infer(options))))
        << text;
    EXPECT_TRUE(has_fired);
  }
}

// The fact that is named in a rule must be the same choice as in the network.
TEST(LikeliestPaths, FollowTheWeightsThatAreBeingLearned) {
  for (unsigned seed = 0; seed < seed_count(6); ++seed) {
    Dice dice(seed);
    std::string text =
        "p(X,Y) :- e(X,Y). p(X,Y) :- e(X,Z), p(Z,Y). 0.5::e(0,2). t(0.3)::e(0,1). q :- p(0,1), e(0,1). "
        "example(0,q,0.6).\n";
    for (int i = 0; i < 30; ++i)
      text += fmt::format("t(0.{})::e({},{}).\n", dice.between(1001, 9999), dice.between(0, 9), dice.between(0, 9));
    for (int i = 1; i < 9; ++i) text += fmt::format("example({0},p({0},{1}),0.{2}).\n", i, i + 1, dice.between(1, 9));
    const LearnOptions options{.method = Method::KBest, .proofs = 2, .refresh = 2, .iterations = 6};
    bool has_fired = false;
    const auto listen = [&](const Stage& stage) {
      has_fired |= stage.detail.find("likeliest-paths") != std::string::npos;
    };
    EXPECT_NEAR(model_of(text, {.on_stage = listen}).learn(options).mse.value(),
                model_of(text, {.without = {"all"}}).learn(options).mse.value(), 1e-9);
    EXPECT_TRUE(has_fired);
  }
}

TEST(Cutoffs, KeepDifferentUnknownsApart) {
  const std::string endless = R"(
    0.5::on(_). 0.2::gate.
    ends(N) :- \+on(N).  ends(N) :- on(N), M is N+1, ends(M).
    never(N) :- on(N), M is N+1, never(M).
    last(N,N) :- \+on(N).  last(N,L) :- on(N), M is N+1, last(M,L).
    floor(0).  0.5::floor(N) :- floor(M), N is M+1.  0.5::lit(N) :- floor(N).
    query(q). )";
  for (const auto& [rules, truth] : std::vector<std::pair<std::string, double>>{
           {"q :- gate, ends(0), \\+never(0).", 0.2},
           {"q :- gate, \\+never(0), ends(0).", 0.2},
           {"q :- gate, ends(0), (never(0) -> fail ; true).", 0.2},
           {"q :- gate, \\+ \\+ends(0), \\+never(0).", 0.2},
           {"q :- gate, setof(X, (X = 1, ends(0) ; X = 2, \\+never(0)), [_,_]).", 0.2},
           {"q :- gate, \\+ \\+ (last(0,L), L >= 0), \\+ (last(0,K), K < 0).", 0.2},
           {"a :- last(0,L), L >= 0. b :- last(0,L), L < 0. q :- gate, a, \\+b.", 0.2},
           {"q :- \\+ \\+ (floor(N), N > 9), \\+ (floor(K), K < 0).", std::pow(0.5, 10)},
           {"q :- lit(_).", 2.0 / 3}}) {
    Model model = model_of(endless + rules);
    for (const double width : {0.1, 1e-5}) {
      const Answer answer = model.infer({.method = Method::Bounds, .width = width}).answers.at(0);
      EXPECT_LE(answer.lower.to_double(), truth * (1 + 1e-12)) << rules;
      EXPECT_GE(answer.upper.to_double(), truth * (1 - 1e-12)) << rules;
      EXPECT_LE(answer.upper.to_double() - answer.lower.to_double(), width) << rules;
    }
  }
}

TEST(Cutoffs, EndATableThatFeedsItselfWithoutACall) {
  Model model = model_of("floor(0). 0.5::floor(N) :- floor(M), N is M+1. q :- floor(N), N > 1. query(q).");
  EXPECT_NEAR(model.infer({.method = Method::MonteCarlo, .samples = 4000}).answers[0].value.to_double(), 0.25, 0.03);
}

}  // namespace
}  // namespace haply::test
