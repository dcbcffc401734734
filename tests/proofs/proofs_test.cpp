#include <fmt/format.h>

#include "proofs/bounds/bound.hpp"
#include "support/grounding.hpp"
#include "support/worlds.hpp"

namespace haply::test {
namespace {

constexpr double kClose = 1e-9;

Answer first_answer(const std::string& text, const InferOptions& options) {
  return model_of(text).infer(options).answers.at(0);
}

TEST(KBest, EqualsSortingAllMinimalProofs) {
  for (unsigned seed = 0; seed < seed_count(200); ++seed) {
    const Monotone program(seed);
    SCOPED_TRACE(program.text());
    std::vector<unsigned> wanted = program.minimal_proofs();
    std::ranges::sort(wanted, std::greater(), [&](unsigned proof) { return program.probability_of(proof); });
    const std::size_t k = 1 + seed % 7;
    const Answer answer = first_answer(program.text(), {.method = Method::KBest, .proofs = k});
    ASSERT_EQ(answer.proofs.size(), std::min(k, wanted.size()));
    std::vector<unsigned> got;
    for (const Proof& proof : answer.proofs) {
      ASSERT_NEAR(proof.value.to_double(), program.probability_of(wanted[got.size()]), kClose);
      ASSERT_FALSE(contains(got, Monotone::bits_of(proof.facts)));
      ASSERT_TRUE(contains(wanted, got.emplace_back(Monotone::bits_of(proof.facts))));
    }
    ASSERT_NEAR(answer.value.to_double(), program.probability_of_any(got), kClose);
    const auto ties = [&](unsigned proof) {
      return program.probability_of(proof) > program.probability_of(got.back()) - kClose;
    };
    ASSERT_EQ(first_answer(program.text(), {.method = Method::KBest, .proofs = k, .with_ties = true}).proofs.size(),
              std::ranges::count_if(wanted, ties));
  }
}

TEST(KOptimal, EqualsTheNaiveGreedyAndNearsTheBestPair) {
  for (unsigned seed = 0; seed < seed_count(200); ++seed) {
    const Monotone program(seed);
    SCOPED_TRACE(program.text());
    const std::vector<unsigned> all = program.minimal_proofs();
    const double theta = seed % 2 == 0 ? 0 : 0.0123;
    std::vector<unsigned> picked;
    const auto best_with_one_more = [&] {
      double best = program.probability_of_any(picked);
      for (const unsigned proof : all) {
        picked.push_back(proof);
        best = std::max(best, program.probability_of_any(picked));
        picked.pop_back();
      }
      return best;
    };
    const Answer answer = first_answer(program.text(), {.method = Method::KOptimal, .proofs = 4, .theta = theta});
    // The likeliest proofs take the place of greedy ones that weigh less.
    const Answer likeliest = first_answer(program.text(), {.method = Method::KBest, .proofs = 4});
    if (answer.proofs.size() == 4 &&
        std::ranges::equal(answer.proofs, likeliest.proofs, {}, &Proof::facts, &Proof::facts))
      continue;
    for (const Proof& proof : answer.proofs) {
      const double best = best_with_one_more();
      ASSERT_GT(best - program.probability_of_any(picked), theta);
      picked.push_back(Monotone::bits_of(proof.facts));
      ASSERT_NEAR(program.probability_of_any(picked), best, kClose);
    }
    if (picked.size() < 4) {
      ASSERT_LE(best_with_one_more() - program.probability_of_any(picked), theta + kClose);
    }
    const double greedy = first_answer(program.text(), {.method = Method::KOptimal, .proofs = 2}).value.to_double();
    for (const unsigned a : all) {
      for (const unsigned b : all) ASSERT_GE(greedy, (1 - std::exp(-1)) * program.probability_of_any({a, b}));
    }
  }
}

TEST(Proofs, BoundFromBelowAndInTheEndGiveTheValue) {
  for_each_program(15, [](const PlainProgram& program, const Enumerated& wanted, unsigned) {
    Model model = model_of(program.text());
    for (const Method method : {Method::KBest, Method::KOptimal}) {
      for (const Answer& answer : model.infer({.method = method, .proofs = 2}).answers)
        EXPECT_LE(answer.value.to_double(), wanted.answers.at(answer.query) + kClose);
      EXPECT_TRUE(agree(answers_of(model.infer({.method = method, .proofs = 100000})), wanted.answers));
    }
  });
}

TEST(Explain, ListsProofsThatSumToTheValue) {
  for_each_program(10, [](const PlainProgram& program, const Enumerated& wanted, unsigned) {
    Answers sums;
    for (const Answer& answer : model_of(program.text()).explain({.proofs = 100000}).answers) {
      EXPECT_TRUE(std::ranges::is_sorted(
          answer.proofs, [](const Proof& a, const Proof& b) { return b.value * (1 + 1e-7) < a.value; }));
      double& sum = sums[answer.query];
      for (const Proof& proof : answer.proofs) sum += proof.value.to_double();
    }
    EXPECT_TRUE(agree(sums, wanted.answers));
  });
}

TEST(Bounds, HoldTheEnumeratedValueAtEveryStep) {
  int loose_steps = 0;
  for_each_program(15, [&](const PlainProgram& program, const Enumerated& wanted, unsigned) {
    Grounded grounded(program.text());
    const Problem& problem = grounded.grounding.problem;
    std::vector<Literal> joint = problem.evidence;
    joint.push_back(problem.queries[0]);
    const double truth = wanted.evidence * wanted.answers.at(grounded.query(0));
    for (const Outlook outlook : {Outlook::Sure, Outlook::Possible}) {
      Bound bound(Extractor(problem.program).extract({}, joint), outlook, grounded.budget);
      while (bound.tighten(1e9, grounded.budget)) {
        const double slack = (bound.value().to_double() - truth) * (outlook == Outlook::Sure ? -1 : 1);
        EXPECT_GE(slack, -kClose);
        loose_steps += slack > kClose ? 1 : 0;
      }
      EXPECT_NEAR(bound.value().to_double(), truth, kClose);
    }
  });
  EXPECT_GT(loose_steps, 20);
}

TEST(Bounds, CloseInOnProgramsWithEndlessProofs) {
  const std::string coin =
      "0.5::heads(_).\nfrom(N,N) :- heads(N).\nfrom(N,M) :- \\+heads(N), K is N+1, from(K,M).\neven :- from(0,M), M "
      "mod 2 =:= 0.\n";
  const std::vector<std::pair<std::string, double>> cases{
      {coin + "query(even).", 2.0 / 3},
      {coin + "query(\\+even).", 1.0 / 3},
      {coin + "query(heads(0)). evidence(even).", 0.75},
      {"0.5::on(_).\nlen(0).\nlen(N) :- len(M), on(M), N is M+1.\nodd :- len(N), \\+on(N), N mod 2 =:= 1.\nquery(odd).",
       1.0 / 3}};
  for (const auto& [text, truth] : cases) {
    const Answer answer = first_answer(text, {.method = Method::Bounds, .width = 1e-5});
    EXPECT_LE(answer.lower.to_double(), truth) << text;
    EXPECT_GE(answer.upper.to_double(), truth) << text;
    EXPECT_LE(answer.upper.to_double() - answer.lower.to_double(), 1e-5) << text;
  }
  EXPECT_NEAR(first_answer(coin + "query(even).", {.method = Method::KBest, .proofs = 3}).value.to_double(),
              0.5 + 0.125 + 0.03125, kClose);
}

std::string random_network(Dice& dice, int nodes, int edges) {
  std::string text;
  for (int i = 0; i < edges; ++i)
    text += fmt::format("{}::edge(n{},n{}).\n", dice.between(5, 995) / 1000.0, dice.between(0, nodes),
                        dice.between(0, nodes));
  return text + (dice.percent(50) ? "link(X,Y) :- edge(X,Y) ; edge(Y,X).\n" : "link(X,Y) :- edge(X,Y).\n") +
         "query(path(n0,n1)).\n";
}

// The second form hides the closure, so it is grounded whole.
TEST(Networks, GiveTheSameProofsWhenSearchedFromBothEnds) {
  const std::vector<std::string> closures{"path(X,Y) :- link(X,Z), path(Z,Y).", "path(X,Y) :- path(X,Z), link(Z,Y).",
                                          "path(X,Y) :- path(X,Z), path(Z,Y)."};
  for (unsigned seed = 0; seed < seed_count(12); ++seed) {
    Dice dice(seed);
    const std::string network = random_network(dice, 300, 1200) + "path(X,Y) :- link(X,Y).\n";
    for (const Method method : {Method::KBest, Method::KOptimal}) {
      const InferOptions options{.method = method, .proofs = 6};
      EXPECT_TRUE(agree(answers_of(network + closures[seed % 3], options),
                        answers_of(network + "path(X,Y) :- link(X,Z), atom(Z), path(Z,Y).", options)))
          << seed;
    }
  }
}

TEST(Networks, AreBoundedFromAboveByTheirEnds) {
  for (unsigned seed = 0; seed < seed_count(6); ++seed) {
    Dice dice(seed);
    Model model =
        model_of(random_network(dice, 400, 1300) + "path(X,Y) :- link(X,Y).\npath(X,Y) :- link(X,Z), path(Z,Y).");
    const Answer bounded = model.infer({.method = Method::Bounds, .width = 0.4}).answers[0];
    const Answer sampled =
        model.infer({.method = Method::MonteCarlo, .samples = 20000, .confidence = 0.99999}).answers[0];
    EXPECT_LE(bounded.lower.to_double(), sampled.upper.to_double()) << seed;
    EXPECT_GE(bounded.upper.to_double(), sampled.lower.to_double()) << seed;
  }
}

TEST(KBest, DoesNotGetLostInADeadEnd) {
  std::string text = "0.1::edge(0,99). 0.9::edge(0,1).\n0.99::edge(A,B) :- between(1,30,A), between(1,30,B), A < B.\n";
  text +=
      "link(X,Y) :- edge(X,Y) ; edge(Y,X).\npath(X,Y) :- link(X,Y).\npath(X,Y) :- link(X,Z), "
      "path(Z,Y).\nquery(path(0,99)).";
  EXPECT_EQ(first_answer(text, {.method = Method::KBest, .proofs = 5}).proofs.size(), 1);
}

TEST(Drawings, KeepUsersTextAsText) {
  const std::string dot = model_of("0.5::edge('a\"b',c). 0.2::f. q :- edge(_,_), \\+f. query(q).")
                              .infer({.method = Method::KBest, .draws = true})
                              .drawing;
  EXPECT_NE(dot.find("label=\"a\\\"b\""), std::string::npos) << dot;
  EXPECT_NE(draw_as_svg(dot).find("not f 0.8"), std::string::npos);
}

}  // namespace
}  // namespace haply::test
