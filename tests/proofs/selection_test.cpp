#include "proofs/selection.hpp"

#include <fmt/format.h>

#include <set>

#include "circuit/marginals.hpp"
#include "proofs/greedy/sampled_cover.hpp"
#include "proofs/proof_diagram.hpp"
#include "proofs/supports.hpp"
#include "reference/reference.hpp"
#include "sampling/karp_luby.hpp"
#include "support/grounding.hpp"
#include "support/running.hpp"
#include "support/worlds.hpp"

namespace haply::test {
namespace {

std::vector<GroundProof> proofs_of(const GroundProgram& program, Literal goal, const SelectionRule& rule,
                                   Budget& budget) {
  Selection selection;
  select_proofs(program, goal, kImpossible, rule, selection, budget);
  return selection.proofs;
}

double weight_of_proofs(const GroundProgram& program, std::span<const GroundProof> proofs, Budget& budget) {
  Turn endless(budget);
  return marginals_of(ProofDiagram(program).compile(proofs, false, endless), budget).evidence.to_double();
}

std::string ladder_of(int rungs, int least) {
  Dice dice(1);
  std::string text = fmt::format("p(X,Y) :- e(X,Y). p(X,Y) :- e(X,Z), p(Z,Y). query(p(0,{})).\n", rungs);
  for (int i = 0; i < rungs; ++i) {
    text += fmt::format("0.{2}::e({0},{1}). 0.{3}::e({0},m{0}). 0.{4}::e(m{0},{1}).\n", i, i + 1,
                        dice.between(least, 999), dice.between(least, 999), dice.between(least, 999));
  }
  return text;
}

TEST(MinimalSupports, KeepTheProbabilityOfEveryGoal) {
  for_each_program(10, [](const PlainProgram& program, const Enumerated& wanted, unsigned) {
    if (!program.evidence.empty()) return;
    Grounded grounded(program.text());
    const Problem& problem = grounded.grounding.problem;
    const GroundProgram flat = with_minimal_supports(problem.program, HUGE_VAL, grounded.budget).value();
    for (std::size_t i = 0; i < problem.queries.size(); ++i) {
      const auto proofs = proofs_of(flat, problem.queries[i], {.count = SIZE_MAX}, grounded.budget);
      EXPECT_NEAR(weight_of_proofs(flat, proofs, grounded.budget), wanted.answers.at(grounded.query(i)), 1e-9);
    }
    EXPECT_FALSE(with_minimal_supports(problem.program, 10, grounded.budget));
  });
}

TEST(KBest, IsNotLostAmongTheDerivationsOfFewFacts) {
  int fired = 0;
  for (unsigned seed = 0; seed < seed_count(8); ++seed) {
    Dice dice(seed);
    std::string text =
        "p(X,Y) :- e(X,Y). p(X,Y) :- p(X,Z), p(W,Y). p(X,Y) :- p(Y,Z), p(Z,X). query(p(0,1)). query(p(2,2)).\n";
    for (int i = 0; i < 7; ++i)
      text += fmt::format("0.{}::e({},{}).\n", dice.between(1, 9), dice.between(0, 3), dice.between(0, 3));
    const auto listen = [&](const Stage& stage) {
      fired += stage.detail.find("minimal-supports") != std::string::npos ? 1 : 0;
    };
    const auto wanted = reference::well_founded_worlds(text).probabilities();
    for (const Answer& answer :
         model_of(text, {.on_stage = listen}).infer({.method = Method::KBest, .proofs = 1000}).answers)
      EXPECT_NEAR(answer.value.to_double(), wanted.contains(answer.query) ? wanted.at(answer.query).get_d() : 0, 1e-12)
          << text;
  }
  EXPECT_GT(fired, 0);
}

TEST(KBest, TellsLabelsApartThatAreAllButOne) {
  const std::vector<std::string> rules{"q :- a, x. ", "q :- b, x. ", "q :- c, y. "};
  for (std::size_t first = 0; first < 3; ++first) {
    const std::string text =
        "0.999999999999999::a. 0.99999999999999::b. 0.9999999999999::c. 0.5::x. 0.5::y. query(q). " + rules[first] +
        rules[(first + 1) % 3] + rules[(first + 2) % 3];
    for (const bool with_ties : {false, true}) {
      const Answer answer =
          model_of(text).infer({.method = Method::KBest, .proofs = 2, .with_ties = with_ties}).answers[0];
      EXPECT_NEAR(answer.value.to_double(), 0.5, 1e-9);
      EXPECT_EQ(answer.proofs.size(), 2);
    }
  }
  const Inference tied = model_of("0.6::a. 0.6::b. 0.36::c. 0.35::d. q :- a, b ; c ; d. query(q).")
                             .infer({.method = Method::KBest, .proofs = 1, .with_ties = true});
  EXPECT_EQ(tied.answers[0].proofs.size(), 2);
}

TEST(KBest, TakesOnlyProofsLikelierThanTheta) {
  Model model = model_of("0.5::a. 0.25::b. 0.2500000000001::c. q :- a ; b ; c. query(q).");
  EXPECT_EQ(model.infer({.method = Method::KBest, .theta = 0.25}).answers[0].proofs.size(), 2);
}

TEST(KOptimal, IsNeverBelowKBest) {
  for (unsigned seed = 0; seed < seed_count(150); ++seed) {
    Model model = model_of(Monotone(seed).text());
    const std::size_t count = 2 + seed % 4;
    EXPECT_GE(model.infer({.method = Method::KOptimal, .proofs = count}).answers[0].value.to_double() * (1 + 1e-12),
              model.infer({.method = Method::KBest, .proofs = count}).answers[0].value.to_double());
  }
}

TEST(KOptimal, GuessesNearlyAsWellAsItSearches) {
  Grounded grounded(ladder_of(12, 700));
  const Problem& problem = grounded.grounding.problem;
  const auto weight = [&](const SelectionRule& rule) {
    const std::vector<GroundProof> proofs = proofs_of(problem.program, problem.queries[0], rule, grounded.budget);
    std::set<std::vector<Literal>> distinct;
    for (const GroundProof& proof : proofs) {
      distinct.insert(proof.literals);
      EXPECT_NEAR(proof.probability.to_double(), weight_of_proofs(problem.program, {&proof, 1}, grounded.budget),
                  1e-12);
    }
    EXPECT_EQ(distinct.size(), 8);
    return weight_of_proofs(problem.program, proofs, grounded.budget);
  };
  const double searched = weight({.count = 8, .is_greedy = true});
  EXPECT_EQ(grounded.budget.shortcuts.take_fired().find("reweighted-greedy"), std::string::npos);
  const double guessed = weight({.count = 8, .is_greedy = true, .exact_greed = 0});
  EXPECT_NE(grounded.budget.shortcuts.take_fired().find("reweighted-greedy"), std::string::npos);
  EXPECT_GT(guessed, 0.97 * searched);
  EXPECT_GT(guessed, 1.2 * weight({.count = 8}));
  const SelectionRule picky{.count = 100, .is_greedy = true, .least_gain = 0.03, .exact_greed = 0};
  EXPECT_LT(proofs_of(problem.program, problem.queries[0], picky, grounded.budget).size(), 12);
}

TEST(SampledCover, EstimatesWhatIsUncoveredAndWhatEachFactDoesToThat) {
  Grounded grounded("0.5::a. 0.4::b. 0.3::c; 0.2::d. query(a). query(b). query(c). query(d).");
  const Problem& problem = grounded.grounding.problem;
  const GroundProgram& program = problem.program;
  std::vector<Literal> facts;
  for (const Literal query : problem.queries)
    facts.push_back(proofs_of(program, query, {}, grounded.budget)[0].literals[0]);
  SampledCover cover(program, grounded.budget);
  cover.add({{facts[0], facts[1]}});
  cover.add({{facts[2]}});
  EXPECT_NEAR(cover.uncovered({}), 0.8 * 0.7, 0.015);
  EXPECT_NEAR(cover.uncovered({{facts[3]}}), 0.8, 0.015);
  EXPECT_NEAR(cover.uncovered({{facts[0]}}), 0.6 * 0.7, 0.015);
  const auto factors = cover.factors({{facts[0]}});
  EXPECT_NEAR(factors.at(0).second, 0.6 / 0.8, 0.02);
  EXPECT_NEAR(factors.at(1).second, 0, 0.001);
  EXPECT_NEAR(cover.factors({}).at(1).second, 0.5 / 0.8, 0.02);
}

TEST(SampledProofs, HoldTheirProbability) {
  for (const int least : {100, 900}) {
    Grounded grounded(ladder_of(6, least));
    const Problem& problem = grounded.grounding.problem;
    const std::vector<GroundProof> proofs =
        proofs_of(problem.program, problem.queries[0], {.count = 9}, grounded.budget);
    const double truth = weight_of_proofs(problem.program, proofs, grounded.budget);
    int misses = 0;
    for (unsigned seed = 0; seed < 40; ++seed) {
      std::string method;
      const Estimate got =
          estimate_proofs(problem.program, proofs, {.relative_error = 0.05}, seed, method, grounded.budget)
              .of_queries[0];
      misses += truth < got.lower.to_double() || got.upper.to_double() < truth ? 1 : 0;
      EXPECT_TRUE(method.starts_with(least == 100 ? "DNF" : "program"));
    }
    EXPECT_LE(misses, 2);
  }
}

}  // namespace
}  // namespace haply::test
