#include "support/worlds.hpp"

namespace haply::test {
namespace {

class RandomPrograms : public testing::TestWithParam<Shape> {};

TEST_P(RandomPrograms, AgreeWithEnumerationUnderEveryStrategy) {
  for (unsigned seed = 0; seed < seed_count(100); ++seed) {
    const PlainProgram program = random_program(GetParam(), seed);
    const Enumerated wanted = enumerate(program);
    for (const auto& [name, strategy] : kStrategies) {
      ASSERT_TRUE(behaves_as(wanted, program.text(), {.strategy = strategy}))
          << "seed " << seed << ", strategy " << name;
    }
  }
}

TEST_P(RandomPrograms, KeepTheirAnswersWhenPrintedGround) {
  for (unsigned seed = 0; seed < seed_count(60); ++seed) {
    const PlainProgram program = random_program(GetParam(), seed);
    const Enumerated wanted = enumerate(program);
    const bool can_unroll = GetParam() != Shape::Unrestricted;
    for (const GroundOptions& options :
         {GroundOptions(), {.keeps_certain_facts = true}, {.unrolls_loops = can_unroll}}) {
      ASSERT_TRUE(behaves_as(wanted, model_of(program.text()).ground(options))) << "seed " << seed << "\n"
                                                                                << program.text();
    }
  }
}

INSTANTIATE_TEST_SUITE_P(OfEachShape, RandomPrograms, testing::ValuesIn(kShapes));

TEST(NonlinearLoops, AgreeWithEnumerationUnderEveryStrategy) {
  std::string methods;
  for (unsigned seed = 0; seed < seed_count(300); ++seed) {
    const Monotone program(seed);
    const double wanted = program.probability_of_any(program.minimal_proofs());
    Model model = model_of(program.text(), {.on_stage = [&](const Stage& stage) { methods += stage.detail; }});
    for (const auto& [name, strategy] : kStrategies)
      ASSERT_NEAR(model.infer({.strategy = strategy}).answers[0].value.to_double(), wanted, 1e-12)
          << name << program.text();
  }
  EXPECT_NE(methods.find("tables of Horn clauses"), std::string::npos);
}

// A forced strategy falls back to diagrams, so agreement alone would not show that it was ever used.
TEST(ForcedStrategies, ReachEveryMethod) {
  std::string methods;
  for (const Shape shape : kShapes) {
    for (unsigned seed = 0; seed < 20; ++seed) {
      const std::string text = random_program(shape, seed).text();
      for (const auto& [name, strategy] : kStrategies) {
        try {
          model_of(text, {.on_stage = [&](const Stage& stage) { methods += stage.detail; }})
              .infer({.strategy = strategy});
        } catch (const Error&) {
          continue;
        }
      }
    }
  }
  for (const char* method : {"decision diagrams", "dense tables", "tables of values", "tables of partitions",
                             "tables of reachability", "the subsets", "query by query"}) {
    EXPECT_NE(methods.find(method), std::string::npos) << method;
  }
}

}  // namespace
}  // namespace haply::test
