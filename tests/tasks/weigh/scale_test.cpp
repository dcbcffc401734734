#include <fmt/format.h>
#include <gtest/gtest.h>

#include "support/running.hpp"
#include "support/shortcut_runs.hpp"

namespace haply::test {
namespace {

TEST(Symbolic, IsDividedByTheEvidence) {
  for (const char* evidence : {"", "evidence(c).", "evidence(\\+b). evidence(d).", "evidence(c). evidence(\\+a)."}) {
    const std::string text =
        fmt::format("0.3::a. 0.2::b; 0.4::d. c :- a ; b. {} query(a). query(c). query(d).", evidence);
    const Answers wanted = answers_of(text);
    for (const WeighedAnswer& answer : model_of(text).weigh({.semiring = "symbolic"}).answers) {
      const Answers value = answers_of(fmt::format("P::x :- P is {}. query(x).", answer.weight));
      EXPECT_NEAR(value.at("x"), wanted.at(answer.query), 1e-12) << answer.weight;
    }
  }
  EXPECT_THROW(model_of("0.3::a. evidence(a). evidence(\\+a). query(a).").weigh({.semiring = "symbolic"}), Error);
}

TEST(CheapestProof, TellsTinyCostsApartBesideHugeOnes) {
  const std::string text = "3.0e-9::a. 1.0e-9::b. 1.0e-9::c. 1.0e12::far. q :- a. q :- b, c. q :- far. query(q).";
  const WeighOptions options{.semiring = "minplus", .over = Over::Explanations};
  Watched run(text);
  EXPECT_EQ(run.model.weigh(options).answers.at(0).number, 2e-9);
  EXPECT_TRUE(run.has_fired("cheapest-proof"));
  EXPECT_EQ(Watched(text, {"all"}).model.weigh(options).answers.at(0).number, 2e-9);
}

TEST(IdempotentSemiring, WeighsExplanationsAsThePlainRouteDoes) {
  const std::string text =
      "1::a. 0::b. 0.5::c. p :- a, \\+b. q :- b ; \\+a. r :- c, \\+q. query(p). query(q). query(r).";
  for (const char* without : {"complement", "all"}) {
    Watched run(text, {without});
    std::string weights;
    for (const WeighedAnswer& answer : run.model.weigh({.semiring = "boolean", .over = Over::Explanations}).answers)
      weights += answer.weight;
    EXPECT_EQ(weights, "101");
    EXPECT_EQ(run.has_fired("idempotent-semiring"), without != std::string("all"));
  }
}

TEST(CompiledQueries, KeepARareAnswerUnderRareEvidence) {
  Model model = model_of("1.0e-190::seen. 1.0e-150::rare. both :- seen, rare. evidence(seen). query(both).");
  EXPECT_NEAR(model.compile().evaluate({}).at(0) / 1e-150, 1, 1e-12);
}

}  // namespace
}  // namespace haply::test
