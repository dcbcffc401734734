#include <fmt/format.h>

#include <regex>

#include "exact/exact.hpp"
#include "support/grounding.hpp"
#include "support/worlds.hpp"
#include "tasks/learn/fit.hpp"

namespace haply::test {
namespace {

TEST(Gradients, AgreeWithFiniteDifferences) {
  for_each_program(8, [](const PlainProgram& program, const Enumerated&, unsigned seed) {
    Grounded grounded(program.text());
    const Problem& problem = grounded.grounding.problem;
    Parameters parameters;
    std::vector<Id> slots(problem.program.atom_count());
    for (Id choice = 0; choice < problem.program.choice_count(); ++choice) {
      const auto [first, count, origin] = problem.program.choice(choice);
      std::iota(slots.begin() + first, slots.begin() + first + count,
                parameters.add_group(std::vector<std::optional<double>>(count), 1));
    }
    Batches batches;
    std::vector<Target> targets;
    std::vector<Literal> observed = problem.evidence;
    observed.push_back(problem.queries[0]);
    const Tape tape =
        tape_of(compile(Extractor(problem.program).extract({}, observed), grounded.budget), grounded.budget);
    // Nine items of one shape fill a batch of lanes and leave one alone.
    for (Id shift = 0; shift < 9; ++shift) {
      std::vector<Id> own;
      for (const Tape::Leaf& leaf : tape.leaves)
        own.push_back(own.size() + 1 == shift ? Batches::kOneSlot : slots[leaf.outcome]);
      targets.push_back(
          {batches.add_item(batches.add_shape(tape, std::vector<Id>(own.size(), kNone)), own), 0.1 * shift});
    }
    Fit fit;
    SquaredError error(batches, targets, parameters, fit, grounded.budget);
    std::vector<double> logits = error.logits_of(parameters.start(Random(seed), false));
    std::vector<double> gradient(logits.size());
    std::vector<double> unused(logits.size());
    error(logits, gradient);
    for (std::size_t i = 0; i < logits.size(); ++i) {
      const auto at = [&](double step) { return logits[i] += step, error(logits, unused); };
      const double above = at(1e-5);
      EXPECT_NEAR((above - at(-2e-5)) / 2e-5, gradient[i], 1e-7);
      at(1e-5);
    }
  });
}

TEST(Lfi, NeverLowersTheLikelihoodAndReportsThatOfItsModel) {
  for_each_program(6, [](const PlainProgram& whole, const Enumerated&, unsigned seed) {
    PlainProgram program = whole;
    program.source.clear();
    program.evidence.clear();
    // Learning may make any head possible.
    PlainProgram open = program;
    for (PlainClause& clause : open.clauses)
      std::ranges::fill(clause.probabilities, 1.0 / static_cast<double>(clause.heads.size() + 1));
    if (enumerate(open).is_undefined) return;
    Dice dice(seed);
    std::vector<std::vector<std::string>> examples;
    const auto observe = [&](const Sample& sample) {
      examples.emplace_back();
      for (const SampledAtom& query : sample.queries) {
        if (examples.back().empty() || dice.percent(70))
          examples.back().push_back((query.holds ? "" : "\\+ ") + query.atom);
      }
    };
    model_of(program.text()).sample({.count = 20, .seed = seed, .on_sample = observe});
    std::string data;
    for (const auto& example : examples)
      data += fmt::format("evidence({}).\n---\n", fmt::join(example, ").\nevidence("));
    const std::string text = std::regex_replace(program.text(), std::regex(R"(([.\d]+)::)"), "t(_)::");
    const Learned learned =
        model_of(text).lfi({.examples = data, .iterations = 30, .restarts = 2, .normalizes = false, .seed = seed});
    EXPECT_TRUE(std::ranges::is_sorted(learned.curve));
    Model model = model_of(learned.model);
    double sum = 0;
    for (const auto& example : examples) sum += model.infer({.question = {{"true"}, example}}).evidence.log();
    EXPECT_NEAR(learned.log_likelihood.value(), sum, 1e-7) << learned.model;
  });
}

TEST(Lfi, KeepsCommentsStartsAndFixedHeads) {
  const std::string text =
      "% coins\nt(_)::a; t(_)::b; 0.2::c.  % three ways\nt(0.25)::unseen.\nt(_,X)::f(X) :- member(X,[1,2]).\n";
  const Learned learned =
      model_of(text).lfi({.examples = "evidence(a). evidence(f(1)).\n---\nevidence(b). evidence(f(2),false)."});
  EXPECT_EQ(learned.model,
            "% coins\n0.4::a; 0.4::b; 0.2::c.  % three ways\n0.25::unseen.\n1.0::f(1) :- member(1,[1,2]).\n0.0::f(2) "
            ":- member(2,[1,2]).\n");
}

TEST(Lfi, DoesNotUnderflowOnManyFeatures) {
  const std::string text = "t(0.5)::c. t(0.01)::f(_) :- c. t(0.02)::f(_) :- \\+c.";
  const Learned learned = model_of(text).lfi(
      {.examples = "evidence(f(I),V) :- between(1,2000,I), (I mod 2 =:= 0 -> V = true ; V = false).", .restarts = 1});
  EXPECT_NEAR(learned.log_likelihood.value(), 2000 * std::log(0.5), 1e-6);
}

TEST(Lfi, NamesAnImpossibleExample) {
  Model model = model_of("t(_)::a. b :- a.");
  const std::string examples = "evidence(a).\n---\nevidence(b).\nevidence(a,false).\n";
  try {
    model.lfi({.examples = examples});
    ADD_FAILURE();
  } catch (const Error& error) {
    EXPECT_EQ(error.location().line, 3) << error.report();
  }
  EXPECT_NEAR(model.lfi({.examples = examples, .skips_impossible_examples = true}).log_likelihood.value(), 0, 1e-9);
  EXPECT_NEAR(model.lfi({.examples = examples, .leak = 0.1}).log_likelihood.value(), std::log(0.025), 1e-6);
}

TEST(Learn, RecoversProbabilitiesByEachMethod) {
  Model model = model_of(R"(t(_)::a. t(_)::b(_). 0.5::fixed. t(_)::x; t(_)::y; 0.1::z. q :- a, fixed. q :- b(1), b(2).
    example(1, q, 0.424). example(2, (a, b(1)), 0.16). example(3, x, 0.6). example(4, a, 0.9, <). example(5, b(3), 0.2). test_example(6, y, 0.3).)");
  for (const LearnOptions& options : {LearnOptions(),
                                      {.method = Method::KBest, .proofs = 2, .refresh = 3},
                                      {.method = Method::KOptimal},
                                      {.iterations = 5000, .optimizer = Optimizer::GradientDescent}}) {
    const Learned learned = model.learn(options);
    const std::array wanted{0.8, 0.2, 0.6, 0.3};
    ASSERT_EQ(learned.facts.size(), wanted.size());
    for (std::size_t i = 0; i < wanted.size(); ++i) EXPECT_NEAR(learned.facts[i].probability, wanted[i], 1e-3);
    EXPECT_LT(learned.test_mse.value(), 1e-6);
    EXPECT_NEAR(answers_of(learned.model + "query(q).").at("q"), 0.424, 1e-3);
  }
}

TEST(Compress, DeletesWhatBruteForceWould) {
  for (unsigned seed = 0; seed < seed_count(40); ++seed) {
    const Monotone program(seed);
    const std::string examples = "positive(a0). positive(a1). negative(a2).\n";
    Monotone left = program;
    const auto likelihood = [&] {
      double product = 1;
      for (const auto& [query, value] : answers_of(left.text(), {.question = {{"a0", "a1", "\\+a2"}}}))
        product *= std::clamp(value, 0.005, 0.995);
      return product;
    };
    SCOPED_TRACE(program.text());
    const Compressed result = model_of(program.text() + examples).compress({.keep = 2});
    ASSERT_NEAR(result.initial_likelihood.to_double(), likelihood(), 1e-12);
    std::vector<Deletion> steps = result.steps;
    steps.insert(steps.end(), result.further_steps.begin(), result.further_steps.end());
    for (std::size_t step = 0; step < steps.size(); ++step) {
      for (std::size_t later = steps.size(); later-- > step;) {
        double& probability = left.probabilities[std::stoul(steps[later].removed.substr(1))];
        const double before = std::exchange(probability, 0);
        ASSERT_LE(likelihood(), steps[step].likelihood.to_double() + 1e-10);
        if (later > step) probability = before;
      }
      ASSERT_NEAR(likelihood(), steps[step].likelihood.to_double(), 1e-10);
    }
    EXPECT_LE(result.facts.size(), 2);
    EXPECT_NEAR(model_of(result.model).compress().initial_likelihood.to_double(), result.likelihood.to_double(), 1e-10)
        << result.model;
  }
}

TEST(Compress, WritesTablesIntoItsModel) {
  Scratch scratch;
  scratch.write("net.csv", "from,to,p\na,b,0.9\na,c,0.5\nc,b,0.5\nx,y,0.5\n");
  Model model;
  model.load_file(
      scratch.write("m.pl", ":- load_facts(e, 'net.csv').\n% paths\np(X,Y) :- e(X,Y).\np(X,Y) :- e(X,Z), p(Z,Y).\n"));
  model.load_examples(scratch.write("x.pl", "positive(p(a,b))."));
  const std::string rules = "% paths\np(X,Y) :- e(X,Y).\np(X,Y) :- e(X,Z), p(Z,Y).\n0.9::e(a,b).\n";
  EXPECT_EQ(model.compress({.keep = 1, .method = Method::KBest}).model, rules);
  EXPECT_EQ(model.compress({.keep = 1, .keeps_unused = true}).model, rules + "0.5::e(x,y).\n");
}

}  // namespace
}  // namespace haply::test
