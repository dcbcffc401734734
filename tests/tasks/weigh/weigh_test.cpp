#include <fmt/format.h>

#include "support/worlds.hpp"

namespace haply::test {
namespace {

/// A semiring over doubles, as a user of the API would write one.
struct Plain : Semiring {
  using Operation = double (*)(double, double);

  Plain(Operation add, Operation multiply, double nothing, double unit, double (*negate)(double))
      : add(add), multiply(multiply), nothing(nothing), unit(unit), negate(negate) {}

  static double number_of(const Weight& weight) { return std::any_cast<double>(weight); }
  Weight zero() override { return nothing; }
  Weight one() override { return unit; }
  Weight plus(const Weight& a, const Weight& b) override { return add(number_of(a), number_of(b)); }
  Weight times(const Weight& a, const Weight& b) override { return multiply(number_of(a), number_of(b)); }
  Weight weight(const Label& label) override { return label.number.value(); }
  Weight complement(const Label&, const Weight& weight) override { return negate(number_of(weight)); }
  std::string text(const Weight& weight) override { return fmt::format("{}", number_of(weight)); }

  Operation add;
  Operation multiply;
  double nothing;
  double unit;
  double (*negate)(double);
};

double sum_of(double a, double b) { return a + b; }
double product_of(double a, double b) { return a * b; }
double larger(double a, double b) { return std::max(a, b); }
double smaller(double a, double b) { return std::min(a, b); }

TEST(Weights, AgreeWithEnumerationInSemiringsOfAllFourKinds) {
  const std::vector<std::pair<std::string, std::shared_ptr<Plain>>> semirings{
      {"probability", std::make_shared<Plain>(sum_of, product_of, 0, 1, [](double p) { return 1 - p; })},
      {"", std::make_shared<Plain>(sum_of, product_of, 0, 1, [](double p) { return 2 + p; })},
      {"maxproduct", std::make_shared<Plain>(larger, product_of, 0, 1, [](double p) { return 1 - p; })},
      {"minplus", std::make_shared<Plain>(smaller, sum_of, HUGE_VAL, 0, [](double) { return 0.0; })},
      {"maxplus", std::make_shared<Plain>(larger, sum_of, -HUGE_VAL, 0, [](double) { return 0.0; })},
      {"maxmin", std::make_shared<Plain>(larger, smaller, -HUGE_VAL, HUGE_VAL, [](double) { return HUGE_VAL; })}};
  for (unsigned seed = 0; seed < seed_count(60); ++seed) {
    const Monotone program(seed);
    Model model = model_of(program.text());
    for (const auto& [name, own] : semirings) {
      SCOPED_TRACE(name + "\n" + program.text());
      const Plain& plain = *own;
      const auto weight_of = [&](unsigned set, bool is_whole) {
        double weight = plain.unit;
        for (std::size_t i = 0; i < program.probabilities.size(); ++i) {
          const double p = program.probabilities[i];
          weight = plain.multiply(weight, (set >> i & 1) != 0 ? p : is_whole ? plain.negate(p) : plain.unit);
        }
        return weight;
      };
      std::map<Over, double> wanted{{Over::Interpretations, plain.nothing}, {Over::Explanations, plain.nothing}};
      for (unsigned world = 0; world < program.holds.size(); ++world) {
        if (program.holds[world])
          wanted[Over::Interpretations] = plain.add(wanted[Over::Interpretations], weight_of(world, true));
      }
      for (const unsigned proof : program.minimal_proofs())
        wanted[Over::Explanations] = plain.add(wanted[Over::Explanations], weight_of(proof, false));
      for (const auto& [over, weight] : wanted) {
        for (const WeighOptions& options :
             {WeighOptions{.own_semiring = own, .over = over},
              {.semiring = name, .own_semiring = name.empty() ? own : nullptr, .over = over}}) {
          const WeighedAnswer answer = model.weigh(options).answers.at(0);
          ASSERT_FLOAT_EQ(std::stod(answer.weight), weight);
          if (!answer.witness) continue;
          ASSERT_TRUE(program.holds[Monotone::bits_of(*answer.witness)]);
          ASSERT_FLOAT_EQ(weight_of(Monotone::bits_of(*answer.witness), over == Over::Interpretations), weight);
        }
      }
    }
    for (const Over over : {Over::Interpretations, Over::Explanations}) {
      EXPECT_EQ(model.weigh({.semiring = "boolean", .over = over}).answers[0].weight, program.holds.back() ? "1" : "0");
    }
  }
}

TEST(Weights, CoverNegationAndDisjunctions) {
  for_each_program(10, [](const PlainProgram& program, const Enumerated& wanted, unsigned) {
    Answers got;
    const auto own = std::make_shared<Plain>(sum_of, product_of, 0, 1, [](double p) { return 1 - p; });
    for (const WeighedAnswer& answer : model_of(program.text()).weigh({.own_semiring = own}).answers)
      got[answer.query] = answer.number.value() / wanted.evidence;
    for (const auto& [query, value] : wanted.answers) EXPECT_NEAR(got.at(query), value, 1e-7);
  });
  const WeighOptions counting{.semiring = "count", .over = Over::Explanations};
  EXPECT_EQ(model_of("0.5::a. 0.5::b. 0.2::c;0.2::d. p :- a, b. q :- \\+p, \\+c. q :- a, \\+a. query(q).")
                .weigh(counting)
                .answers[0]
                .weight,
            "4");
}

std::string weight_in(const std::vector<std::string>& labels, const std::string& query, WeighOptions options,
                      const std::string& more = "") {
  const std::array edges{"a,c", "a,b", "c,e", "b,c", "c,d", "e,d"};
  std::string text =
      "path(X,Y) :- edge(X,Y).\npath(X,Y) :- edge(X,Z), path(Z,Y).\nin(a).\nin(Y) :- in(X), (edge(X,Y) ; "
      "edge(Y,X)).\nst :- in(b), in(c), in(d), in(e).\n" +
      more;
  for (std::size_t i = 0; i < edges.size(); ++i)
    text += fmt::format("({})::edge({}).\n", labels[i % labels.size()], edges[i]);
  options.question.queries = {query};
  return model_of(text).weigh(options).answers.at(0).weight;
}

// Examples 5.1 to 5.9 of Kimmig's thesis.
TEST(Weights, MatchTheWorkedExamples) {
  const std::vector<std::string> costs{"1", "-2", "2", "3", "3", "1"};
  EXPECT_EQ(weight_in(costs, "st", {.semiring = "minplus", .over = Over::Explanations}), "2");
  EXPECT_EQ(
      weight_in(costs, "edge(a,b),edge(a,c),edge(c,d),edge(c,e)", {.semiring = "minplus", .over = Over::Explanations}),
      "4");
  EXPECT_EQ(weight_in(costs, "st", {.semiring = "minplus"}), "2");
  EXPECT_EQ(weight_in({"0.5"}, "st", {}), "0.25");
  EXPECT_EQ(weight_in({"1"}, "st", {.semiring = "count"}), "16");
  const std::string pairs = R"(semiring_zero((0,0)). semiring_one((1,1)). label_negated((P,C),(Q,C)) :- Q is 1-P.
    semiring_addition((P,C),(Q,D),(R,E)) :- R is P+Q, E is C+D.
    semiring_multiplication((P,C),(Q,D),(R,E)) :- R is P*Q, E is C*D.
  )";
  EXPECT_EQ(weight_in({"0.5,1"}, "path(a,c)", {}, pairs), "0.625, 40");
  const std::string sets = R"(:- use_module(library(aproblog)).
    :- use_semiring(best, join, none, empty, flip, true, true).
    none(0-[]). empty(1-[[]]). flip(P-[[V]], Q-[[no(V)]]) :- Q is 1-P.
    best(P-S, Q-T, R) :- ( P > Q -> R = P-S ; P < Q -> R = Q-T ; append(S,T,U), sort(U,V), R = P-V ).
    join(P-S, Q-T, R-U) :- R is P*Q, findall(K, (member(I,S), member(J,T), append(I,J,L), sort(L,K)), U).
  )";
  const std::vector<std::string> named{"0.8-[[ac]]", "0.7-[[ab]]", "0.8-[[ce]]",
                                       "0.6-[[bc]]", "0.9-[[cd]]", "0.5-[[ed]]"};
  EXPECT_EQ(weight_in(named, "path(a,c)", {.over = Over::Explanations}, sets), "0.8-[[ac]]");
  const std::string likeliest = weight_in(named, "path(a,c)", {}, sets);
  EXPECT_NEAR(std::stod(likeliest), 0.12096, 1e-12);
  EXPECT_TRUE(likeliest.ends_with("[[ab, ac, bc, cd, ce, ed], [ab, ac, bc, cd, ce, no(ed)]]")) << likeliest;
  const std::vector<std::string> variables{"ac", "ab", "ce", "bc", "cd", "ed"};
  EXPECT_EQ(weight_in(variables, "path(a,c)", {.semiring = "bdd", .over = Over::Explanations}),
            "n1 = ite(ac, 1, n2); n2 = ite(ab, n3, 0); n3 = ite(bc, 1, 0)");
  EXPECT_EQ(weight_in(variables, "st", {.semiring = "bdd", .over = Over::Explanations}),
            weight_in(variables, "st", {.semiring = "bdd"}));
  EXPECT_EQ(weight_in({"x", "x-3", "-x+1", "2*x", "x^2", "-x^3"}, "path(a,c)",
                      {.semiring = "polynomial", .over = Over::Explanations}),
            "2x^2 - 5x");
}

TEST(Weights, CountBeyondAnyMachineWord) {
  EXPECT_EQ(model_of("0.5::f(I) :- between(1,100,I). q :- f(1) ; f(2). query(q).")
                .weigh({.semiring = "count"})
                .answers[0]
                .weight,
            "950737950171172051122527404032");
}

}  // namespace
}  // namespace haply::test
