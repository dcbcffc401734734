#include <fmt/core.h>

#include "differential/generators.hpp"
#include "reference/reference.hpp"
#include "support/running.hpp"

namespace haply::test {
namespace {

struct Watched {
  Answers answers;
  std::string shortcuts;
  std::string warnings;
  std::string output;
};

Watched watched(const std::string& text, std::vector<std::string> without = {}) {
  Watched result;
  ModelOptions options;
  options.without = std::move(without);
  options.on_stage = [&](const Stage& stage) { result.shortcuts += stage.name == "shortcuts" ? stage.detail : ""; };
  options.on_warning = [&](const std::string& message, const Location&) { result.warnings += message; };
  options.on_output = [&](std::string_view text) { result.output += text; };
  result.answers = answers_of(model_of(text, options).infer());
  return result;
}

bool has(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

TEST(OpenQueries, LeaveGroundOnesAlone) {
  EXPECT_EQ(answers_of("p(_). 0.3::p(a). query(p(_)).").at("p(a)"), 1);
  EXPECT_EQ(answers_of("p(b,_). 0.3::p(a,c). query(p(_,_)).").at("p(a,c)"), 0.3);
  const std::string model = "0.5::q(b). p(X) :- \\+q(X), X = a. ";
  EXPECT_EQ(answers_of(model + "query(p(_)). query(p(a)).").at("p(a)"), 1);
  EXPECT_EQ(answers_of(model + "query(p(a)). query(p(_)).").at("p(a)"), 1);
}

TEST(OpenQueries, AreNotMiscountedOneWorldAtATime) {
  const InferOptions sampled{.method = Method::MonteCarlo, .samples = 64};
  const std::string model = "p(_). 0.5::p(a). n :- write(''). query(n). ";
  EXPECT_THROW(answers_of(model + "query(p(_)).", sampled), Error);
  EXPECT_EQ(answers_of(model + "query(p(_)). query(p(a)).", sampled).at("p(a)"), 1);
  EXPECT_EQ(answers_of(model + "query(s(_)). query(s(a)). s(X) :- var(X), X = a.", sampled).at("s(a)"), 0);
}

TEST(OpenQueries, DoNotStandInForEvidenceInTheGroundProgram) {
  Model model =
      model_of("0.25::b. 0.5::n(3). p(1) :- b. p(X) :- \\+b, (n(X) -> true ; X = 2). query(p(_)). evidence(\\+p(2)).");
  EXPECT_EQ(answers_of(model.ground()).at("p(1)"), 1);
}

TEST(UndefinedEvidence, IsAnErrorInSamplingOnlyWhereTheRestHolds) {
  const InferOptions sampled{.method = Method::MonteCarlo, .samples = 64};
  const std::string model = "0.5::f. a :- \\+f ; \\+a. n :- write(''). query(n). query(f). evidence(a). ";
  EXPECT_EQ(answers_of(model + "evidence(\\+f).", sampled).at("f"), 0);
  EXPECT_THROW(answers_of(model, sampled), Error);
}

TEST(Interventions, LeaveTheOtherProofsTheirNumberAndOrder) {
  const std::string model =
      "0.5::a. p(1) :- a. p(2). p(3). p(3). p(1). p(4). evidence(do(p(3))). evidence(do(\\+p(4))). ";
  EXPECT_TRUE(
      agree(answers_of(model + "n(N) :- aggregate_all(count, p(_), N). query(n(_))."), {{"n(3)", 0.5}, {"n(4)", 0.5}}));
  EXPECT_TRUE(agree(answers_of(model + "q :- once((p(X), X < 3)), X == 2. query(q)."), {{"q", 0.5}}));
}

TEST(TableOrder, IsWarnedOfOnlyWherePrologHasNone) {
  const std::string rules = "e(a,b). e(b,a). e(b,c). e(c,d). p(X,Y) :- e(X,Y). p(X,Y) :- e(X,Z), p(Z,Y). query(q(_)). ";
  EXPECT_EQ(watched(rules + "q(Y) :- p(a,Y), Y == c, !.").warnings, "");
  EXPECT_EQ(watched(rules + "q(Y) :- p(a,Y), Y == d.").warnings, "");
  const std::string looping = "q(Y) :- p(a,Y), Y \\== a, Y \\== b, Y \\== c, !.";
  EXPECT_TRUE(has(watched(rules + "e(c,f). " + looping).warnings, "order is that of its table"));
  EXPECT_EQ(watched(":- table p/2. " + rules + looping).warnings, "");
}

TEST(Shortcuts, OfTheMachineFireAndChangeNothing) {
  const std::vector<std::pair<const char*, std::string>> programs{
      {"repeated-calls",
       "f(N,1) :- N < 2. f(N,F) :- N > 1, A is N-1, B is N-2, f(A,X), f(B,Y), F is X+Y. query(f(24,_))."},
      {"contradictory-proofs", "0.5::a. 0.2::b. c :- a ; b. q :- \\+c, c. q :- b. query(q)."},
      {"answer-as-literal", "0.5::a(X) :- X > 0. q :- a(1), \\+a(2). query(q)."},
      {"subquery-cache", "0.5::a. P::q :- subquery(a,_), subquery(a,P). query(q)."},
      {"evidence-pruning", "0.5::a; 0.2::b. 0.1::c. q :- b ; c. evidence(a). query(q)."}};
  for (const auto& [name, text] : programs) {
    const Watched with = watched(text);
    const Watched without = watched(text, {name});
    EXPECT_TRUE(has(with.shortcuts, name)) << name;
    EXPECT_FALSE(has(without.shortcuts, name)) << name;
    EXPECT_TRUE(agree(with.answers, without.answers)) << name;
  }
  EXPECT_THROW(watched("a.", {"no-such-shortcut"}), Error);
}

TEST(SubqueryCache, ForgetsWhatAChangeOrAnEffectOutdates) {
  const std::string changed =
      ":- dynamic b/0. 0.5::a. g :- a ; b. q(P,Q) :- subquery(g,P), assertz(b), subquery(g,Q). query(q(_,_)).";
  EXPECT_TRUE(agree(answers_of(changed), {{"q(0.5,1.0)", 1}}));
  EXPECT_EQ(watched("0.5::a. g :- write(x), a. q :- subquery(g,_), subquery(g,_). query(q).").output, "xx");
  Model model = model_of("0.5::a. P::q :- subquery(a,P). query(q).");
  EXPECT_EQ(model.infer().answers[0].value, Real(0.5));
  EXPECT_EQ(model.infer({.question = {.evidence = {"do(a)"}}}).answers[0].value, Real(1));
}

TEST(EvidencePruning, AgreesWithTheReferenceWhereItFires) {
  int fired = 0;
  for (unsigned seed = 0; seed < 150; ++seed) {
    differential::Dice dice(seed);
    std::string text;
    for (const std::string& clause : differential::propositional_program(dice)) text += clause + "\n";
    text += dice.word({"evidence(h1).", "evidence(\\+h2).", "evidence(f1). evidence(\\+h1)."});
    const reference::Worlds worlds = reference::evaluate(text);
    if (worlds.is_undefined() || worlds.evidence() == 0) continue;
    Answers wanted;
    for (const auto& [query, probability] : worlds.probabilities()) wanted[query] = probability.get_d();
    const Watched got = watched(text);
    ASSERT_TRUE(agree(got.answers, wanted)) << text;
    fired += has(got.shortcuts, "evidence-pruning") ? 1 : 0;
  }
  EXPECT_GT(fired, 15);
}

TEST(EvidencePruning, SkipsWhatWouldNeverEndInAnyOrderOfTheEvidence) {
  std::string text =
      "0.5::bit(I,0); 0.5::bit(I,1) :- between(1,60,I).\n"
      "word(61,0). word(I,N) :- I < 61, bit(I,B), J is I+1, word(J,M), N is 2*M+B.\n"
      "small :- word(1,N), N < 3. low(N) :- word(1,N), N < 2. evidence(small). query(low(_)).\n";
  for (int i = 3; i <= 60; ++i)
    text += fmt::format(fmt::runtime(i % 2 == 0 ? "evidence(bit({},0)).\n" : "evidence(\\+bit({},1)).\n"), i);
  EXPECT_TRUE(agree(answers_of(text), {{"low(0)", 1.0 / 3}, {"low(1)", 1.0 / 3}}));
}

}  // namespace
}  // namespace haply::test
