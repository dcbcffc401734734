#include <fmt/format.h>

#include "sampling/program_sampling.hpp"
#include "support/grounding.hpp"
#include "support/worlds.hpp"

namespace haply::test {
namespace {

struct Coverage {
  double intervals = 0;
  double misses = 0;

  void add(Real lower, Real upper, double truth) {
    ++intervals;
    misses += truth < lower.to_double() - 1e-9 || truth > upper.to_double() + 1e-9 ? 1 : 0;
    const double width = upper.to_double() - lower.to_double();
    EXPECT_NEAR(truth, lower.to_double() + width / 2, 1.2 * width + 1e-9);
  }
  void add(const Inference& inference, const Answers& wanted) {
    for (const Answer& answer : inference.answers) add(answer.lower, answer.upper, wanted.at(answer.query));
  }
  ~Coverage() {
    EXPECT_GT(intervals, 50);
    EXPECT_LE(misses, 0.05 * intervals);
  }
};

TEST(Intervals, HoldTheEnumeratedValue) {
  for (const Method method : {Method::MonteCarlo, Method::Dnf}) {
    Coverage coverage;
    for_each_program(12, [&](const PlainProgram& program, const Enumerated& wanted, unsigned seed) {
      coverage.add(model_of(program.text()).infer({.method = method, .width = 0.04, .seed = seed}), wanted.answers);
    });
  }
}

// The directive makes grounding change the database, so worlds are sampled one at a time.
TEST(Intervals, HoldUnderLazySampling) {
  Coverage coverage;
  for_each_program(8, [&](const PlainProgram& program, const Enumerated& wanted, unsigned seed) {
    if (wanted.evidence < 0.1) return;
    const Inference inference = model_of(program.text() + "effect :- assertz(seen). evidence(effect).")
                                    .infer({.method = Method::MonteCarlo, .samples = 1500, .seed = seed});
    EXPECT_TRUE(inference.answers.at(0).sampler.starts_with("lazy"));
    coverage.add(inference, wanted.answers);
  });
}

TEST(Intervals, HoldForEachWayOfConditioning) {
  for (const auto way : {ProgramSampling::Conditioning::Circuit, ProgramSampling::Conditioning::Weighting}) {
    Coverage coverage;
    for_each_program(20, [&](const PlainProgram& program, const Enumerated& wanted, unsigned seed) {
      if (program.evidence.empty() || wanted.evidence < 1e-3) return;
      Grounded grounded(program.text());
      const ProgramSampling sampling(grounded.grounding.problem, seed, grounded.budget, way);
      const Estimates estimates = estimate(sampling.sampler(), {.samples = 5000}, grounded.budget);
      for (std::size_t i = 0; i < estimates.of_queries.size(); ++i)
        coverage.add(estimates.of_queries[i].lower, estimates.of_queries[i].upper,
                     wanted.answers.at(grounded.query(i)));
      EXPECT_NEAR(sampling.evidence(estimates.tally).to_double() / wanted.evidence, 1, 0.2);
    });
  }
}

TEST(Intervals, HoldUnderRepeatedLooks) {
  for (const std::optional<double> width : {std::optional<double>(), {0.15}}) {
    for (const double truth : {0.001, 0.5, 0.98}) {
      int misses = 0;
      for (unsigned run = 0; run < 200; ++run) {
        Random random(run);
        double hits = 0;
        for (int n = 1; n <= 1000; ++n) {
          hits += random.uniform() < truth ? 1 : 0;
          const Estimate interval = n % 10 == 0 ? interval_for(hits / n, n, 0.9, false, width) : Estimate{0, 0, 1};
          if (Real(truth) < interval.lower || interval.upper < truth) ++misses, n = 1000;
        }
      }
      EXPECT_LE(misses, 20) << truth;
    }
  }
}

TEST(Intervals, ReachAnAimedWidthSooner) {
  const auto width = [](const Estimate& interval) { return interval.upper.to_double() - interval.lower.to_double(); };
  EXPECT_LT(width(interval_for(0.5, 100000, 0.95, false, 0.01)), 0.01);
  EXPECT_GT(width(interval_for(0.5, 100000, 0.95, false)), 0.013);
  EXPECT_LT(width(interval_for(0.5, 100, 0.95, false, 0.001)), 0.4);
}

TEST(Blocks, AreTheSameOnEveryVectorWidth) {
  for_each_program(4, [](const PlainProgram& program, const Enumerated&, unsigned seed) {
    Grounded grounded(program.text());
    const Plan plan(grounded.grounding.problem);
    std::set<std::array<std::uint64_t, Bits::kWords>> results;
    for (const Kernel& kernel : available_kernels()) {
      Block block(plan, grounded.budget, kernel);
      Random random(seed);
      block.start(random);
      block.evaluate();
      results.insert(block[grounded.grounding.problem.queries[0]].words);
    }
    EXPECT_EQ(results.size(), 1);
  });
}

TEST(Seeds, GiveOneResultOnAnyNumberOfThreads) {
  Model model = model_of("0.3::a. 0.4::b. 0.01::c. q :- a ; b. e :- q ; c. evidence(e). query(a).");
  for (const Method method : {Method::MonteCarlo, Method::Dnf}) {
    for (const InferOptions& options :
         {InferOptions{.method = method, .seed = 7}, {.method = method, .samples = 12345, .seed = 7}}) {
      const Answer one = model.infer(options, {.threads = 1}).answers[0];
      const Answer many = model.infer(options, {.threads = 3}).answers[0];
      EXPECT_EQ(one.value, many.value);
      EXPECT_EQ(one.samples, options.samples.value_or(many.samples));
    }
  }
}

TEST(Dnf, PaysOnceForWhatABodyRepeats) {
  for (const char* rules : {"evidence(a). query(a).", "c :- a ; b, a. evidence(c). query(c)."}) {
    const Answers answers = answers_of(std::string("0.6::a. 0.5::b. ") + rules, {.method = Method::Dnf});
    EXPECT_NEAR(answers.begin()->second, 1, 0.01) << rules;
  }
}

TEST(Dnf, FindsARareEventAmongProofsTooManyToList) {
  const std::string text =
      "0.01::e(I,J) :- between(1,30,I), between(1,3,J).\nat(0).\nat(I) :- I > 0, e(I,_), H is I-1, "
      "at(H).\nquery(at(30)).";
  const Answer answer = model_of(text).infer({.method = Method::Dnf, .relative_error = 0.02}).answers[0];
  EXPECT_NEAR(answer.value.to_double() / std::pow(1 - std::pow(0.99, 3), 30), 1, 0.02);
  EXPECT_NE(answer.sampler.find("shared structure"), std::string::npos);
}

TEST(LazySampling, ServesCutsRecordsAndDistributions) {
  const std::vector<std::pair<std::string, double>> cases{
      {"0.3::a. 0.5::b. r(1) :- a, !. r(2) :- b. q :- r(X), X = 2.", 0.35},
      {"0.5::e(1,2). 0.5::e(2,1). 0.5::e(2,3). s(3). s(X) :- e(X,Y), recordzifnot(seen,Y,_), s(Y). q :- "
       "eraseall(seen), s(1).",
       0.25},
      {":- dynamic mark/0. 0.5::a. q :- \\+mark, a, assertz(mark).", 0.5},
      {"normal(1,2)::x. q :- sample(x,V), V > 3.", 0.158655},
      {"uniform(0,1)::x. P::y :- P is x*x. q :- y.", 1.0 / 3},
      {"exponential(2)::x. q :- value(x,V), V > 1.", std::exp(-2)},
      {"gamma(1,2)::x. q :- x > 2.", std::exp(-1)},
      {"weibull(2,3)::x. q :- x > 1.", std::exp(-0.125)},
      {"beta(2,1)::x. q :- x < 0.5.", 0.25},
      {"triangular(0,4,1)::x. q :- x < 1.", 0.25},
      {"vonmises(0,2)::x. q :- x < 1.", 0.389578},
      {"poisson(2)::x. q :- x =:= 0.", std::exp(-2)},
      {"in_range(1,4)::x. fixed(4)::y. q :- x =:= y.", 0.25},
      {"q :- previous(\\+ \\+ fail, true) ; previous(r, fail). 0.2::r. query(r).", 0.2}};
  for (const auto& [text, truth] : cases) {
    EXPECT_NEAR(answers_of(text + " query(q).", {.method = Method::MonteCarlo, .samples = 10000}).at("q"), truth, 0.02)
        << text;
  }
}

TEST(Auto, IsExactWhereThatFitsAndMarkedWhereNot) {
  const auto soon = [] { return Limits{.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(3)}; };
  EXPECT_EQ(model_of("0.3::a. query(a).").infer({.method = Method::Auto}).answers[0].guarantee, Guarantee::Exact);
  const Answer answer = model_of("normal(0,1)::x. q :- x > 0. query(q).")
                            .infer({.method = Method::Auto, .width = 0.1}, soon())
                            .answers[0];
  EXPECT_EQ(answer.guarantee, Guarantee::Confidence);
  EXPECT_NEAR(answer.value.to_double(), 0.5, 0.05);
}

TEST(LargeNetworks, AreSampledFromBothEnds) {
  std::string text = "0.5::edge(a,b). 0.4::edge(c,b). 0.3::edge(a,c). edge(c,d).\n";
  text +=
      "link(X,Y) :- edge(X,Y) ; edge(Y,X).\npath(X,Y) :- link(X,Y).\npath(X,Y) :- link(X,Z), "
      "path(Z,Y).\nquery(path(a,d)). query(\\+path(a,b)).\n";
  for (int i = 0; i < 140000; ++i) text += fmt::format("pad({}).\n", i);
  const Inference inference = model_of(text).infer({.method = Method::MonteCarlo, .samples = 40000});
  EXPECT_NE(inference.answers[0].sampler.find("both ends"), std::string::npos);
  EXPECT_NEAR(inference.answers[0].value.to_double(), 1 - 0.7 * 0.8, 0.01);
  EXPECT_NEAR(inference.answers[1].value.to_double(), 0.5 * 0.88, 0.01);
}

}  // namespace
}  // namespace haply::test
