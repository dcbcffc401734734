#include <fmt/format.h>

#include "differential/generators.hpp"
#include "variants.hpp"

namespace haply::test {
namespace {

using differential::Dice;

std::string shop_facts(Dice& dice) {
  std::string text = "k(1). k(2). w(a,1). w(b,2). mixed(a,1). mixed(c,oops).\n";
  for (const char* fact : {"r(a,1)", "r(a,2)", "r(b,1)", "s(a,1)", "s(a,2)", "s(b,2)", "u(a,2)", "t(a)"})
    text += fmt::format("{}::{}.\n", dice.label(), fact);
  return text + "query(q). query(q(_)). q :- fail. q(_) :- fail.\n";
}

TEST(SplitJoins, FiresOnProductsAndKeepsTheMeaning) {
  try_variants("split-joins", shop_facts,
               {{true, "q :- r(X,A), s(X,B), t(X)."},
                {true, "q :- t(X), s(X,B), r(X,A)."},
                {true, "q(B) :- r(X,A), s(X,B)."},
                {true, "q :- r(X,A), s(X,B), u(X,A), k(B)."},
                {true, "q :- r(X,A), s(X,B), \\+u(X,A), B > 1."},
                {true, "q :- \\+ (r(X,A), s(X,B))."},
                {true, "q :- t(X), (r(X,A), s(X,B) ; u(X,_))."},
                {true, "q :- t(X), (r(X,A), s(X,B) -> true ; u(X,_))."},
                {true, "q :- forall((r(X,A), s(X,B)), t(X))."},
                {true, "q :- (r(X,A) ; u(X,A)), s(X,B)."},
                {true, "q :- k(1), !, r(X,A), s(X,B). q :- t(a)."},
                {true, "0.5::v(X,A) :- r(X,A). q :- v(X,A), s(X,B)."},
                {true, "q(X) :- t(X). q(Y) :- q(X), r(X,A), w(Y,B)."},
                {true, "free(_,_) :- t(a). q :- free(X,A), s(X,B), nonvar(X)."},
                {true, "p :- r(X,A), s(X,B). q(N) :- p, findall(x, p, L), length(L,N)."},
                {true, "p(X) :- r(X,A), s(X,B). o(X) :- p(X). q :- o(_). q(X) :- o(_), once(o(X))."},
                {true, "q :- r(X,A), s(X,B), t(X). evidence(do(\\+r(a,1))). evidence(s(a,2))."},
                {false, "q :- r(X,A), s(X,A)."},
                {false, "q :- r(X,A), t(X)."},
                {false, "q :- r(X,A), s(X,B), A < B."},
                {false, "q([A,B]) :- r(X,A), s(X,B), t(X), X == X, k(A)."},
                {false, "0.5::q :- r(X,A), s(X,B)."},
                {false, "q :- r(X,A), s(X,B), write(X)."},
                {false, "say(X) :- write(X). q :- r(X,A), s(X,B), maplist(say,[X])."},
                {false, "q :- r(X,A), s(X,B), G = write(X), call(G)."},
                {false, "q([X,B]) :- (r(X,A), s(X,B) -> true ; fail)."},
                {false, "q(N) :- findall(X, (r(X,A), s(X,B)), L), length(L,N)."},
                {false, "q :- r(X,A), s(X,B), B > X. % raises"}});
}

TEST(JoinOrder, MovesOnlyWhatIsDeclarative) {
  try_variants("join-order", shop_facts,
               {{true, "q :- k(A), k(B), r(X,A), s(X,B)."},
                {true, "q :- t(X), k(B), s(X,B)."},
                {true, "q :- r(X,A), s(X,B), A > 1."},
                {true, "q(C) :- r(X,A), s(X,B), C is A+1."},
                {true, "q :- r(X,A), between(1,2,B), s(X,B)."},
                {true, "q :- r(X,A), member(B,[1,2]), X \\== b."},
                {true, "P::v(X,P) :- w(X,_), member(P,[0.5,0.25]). q :- r(X,A), v(X,P), A > 1."},
                {false, "P::v(X,P) :- w(X,_), member(P,[0.5,2]). q :- r(X,A), v(X,P), A > 2. % raises"},
                {false, "q :- r(X,A), s(X,B)."},
                {false, "q :- mixed(X,A), s(X,B), A > 0."},
                {false, "big(B) :- mixed(_,B), B > 0. q :- r(X,A), big(B), A > 2. % raises"},
                {false, "half(B) :- k(C), B is 1 // (C-2). q :- r(X,A), half(B), A > 2. % raises"},
                {false, "open(B) :- var(B), k(B). q :- t(X), open(B), s(X,B)."},
                {false, "open(B) :- B \\== 2, k(B). q :- t(X), open(B), s(X,B)."},
                {false, "open(B) :- \\+u(a,B), k(B). q :- t(X), open(B), s(X,B)."},
                {false, "first(B) :- k(B), !. q :- t(X), first(B), s(X,B)."},
                {false, "first(B) :- (k(B) -> true ; fail). q :- t(X), first(B), s(X,B)."},
                {false, "first(B) :- once(k(B)). q :- t(X), first(B), s(X,B)."},
                {false, "0.5::v(_). q :- t(X), v(B), s(X,B). % raises"}});
}

std::string sum_facts(Dice& dice) {
  std::string text = "f(0.5). f(1). f(1.0). odd(1). odd(oops).\n";
  for (int die = 1; die <= 3; ++die) {
    const std::vector<std::string> labels = dice.labels(3);
    text +=
        fmt::format("{1}::d({0},-1); {2}::d({0},1); {3}::d({0},{4}).\n", die, labels[0], labels[1], labels[2], die + 1);
  }
  text += "0.5::g(X) :- f(X). 0.5::o(X) :- odd(X).\n";
  return text + "query(q(-1)). query(q(0)). query(q(1)). query(q(2)). query(q(3)). query(q(5)).\n";
}

TEST(PartialSums, AddIntegersOnly) {
  try_variants("partial-sums", sum_facts,
               {{true, "q(S) :- d(1,A), d(2,B), d(3,C), S is A+B+C."},
                {true, "q(S) :- d(1,A), d(2,B), d(3,C), S is C-(2*A-B)+1."},
                {true, "q(S) :- d(1,A), d(2,B), d(3,C), A+B > C+S."},
                {true, "q(S) :- d(1,A), d(2,B), A < B, d(3,C), d(1,D), S-D =< A-B+C, C > 0."},
                {false, "q(S) :- d(1,A), d(2,B), S is A+B+1."},
                {false, "q(S) :- d(1,A), d(2,B), d(3,C), S is A*B*C."},
                {false, "q(S) :- g(A), d(2,B), d(3,C), S =:= A+B+C."}});
}

TEST(SolvedEquations, SkipOnlyWhatWouldFail) {
  try_variants("solved-equations", sum_facts,
               {{true, "q(S) :- d(1,A), d(2,B), S is A+B."},
                {true, "q(S) :- d(1,A), d(2,B), S is A-B."},
                {true, "q(S) :- d(1,A), d(3,B), 2*B-A =:= S."},
                {true, "q(S) :- d(1,A), d(I,B), I > 1, S is B*A+1."},
                {true, "q(S) :- d(1,A), d(2,B), S is (A-1)*B."},
                {true, "q(S) :- d(1,A), d(2,B), A is B+B-S."},
                {true, "q(S) :- d(1,A), g(B), S =:= A+2*B."},
                {true, "q(S) :- g(A), d(1,B), S =:= 2*A+B."},
                {true, "q(S) :- d(1,A), d(2,B), S =:= A+B*1000000000000000000*100-B*100000000000000000000+B."},
                {true, "e(_,B) :- d(2,B). q(S) :- d(1,A), e(V,B), S is A+B, var(V)."},
                {true, "t(0,0). t(N,S) :- N > 0, M is N-1, d(N,A), t(M,B), S is A+B. q(S) :- t(3,S)."},
                {false, "q(S) :- d(1,A), o(B), S is A+B. % raises"},
                {false, "q(S) :- d(1,A), d(2,B), S is A+B*B."},
                {false, "q(S) :- d(1,A), d(2,B), S is A+abs(B)."},
                {false, "q(S) :- d(1,A), d(2,B), T is A+B, T < S."},
                {false, "q(S) :- d(1,A), d(2,B), 6 // (B-3) > 0, S+100 =:= A+B. % raises"},
                {false, "q(S) :- d(2,B), S is B+1."}});
}

TEST(ReadOnceParts, AreOnlyThoseThatShareNothing) {
  const std::string facts =
      "query(q). k(X) :- between(1,40,X). j(Y) :- between(1,150,Y). 0.01::r(X,Y) :- k(X), j(Y). "
      "1.0e-15::s(X,Y) :- k(X), j(Y). 0.2::t(X,a); 0.3::t(X,b) :- k(X). 0.999999999999999::u(X,Y) :- k(X), j(Y).\n";
  for (const Variant& variant :
       std::vector<Variant>{{true, "q :- r(X,_), s(X,_), t(X,a)."},
                            {true, "q :- k(X), \\+r(X,_), \\+forall(j(Y), u(X,Y)), \\+t(X,b)."},
                            {true, "q :- r(X,_), s(X,_), t(X,a). q :- r(X,_), s(X,_), t(X,b). evidence(\\+r(1,1))."},
                            {true, "p(X) :- r(X,_), s(X,_). p(X) :- k(X), Y is X mod 40 + 1, p(Y), t(X,a). q :- p(1)."},
                            {false, "q :- k(X), j(Y), (r(X,Y), s(X,Y) ; \\+r(X,Y), \\+s(X,Y), \\+u(X,Y))."}}) {
    const Seen seen = seen_of(facts + variant.rules);
    EXPECT_EQ(seen.has_fired("read-once-parts"), variant.fires) << variant.rules << seen.error;
    EXPECT_TRUE(agree(seen.answers, seen_of(facts + variant.rules, {"read-once-parts"}).answers)) << variant.rules;
  }
}

TEST(FactoredCubes, AreTheSameFormula) {
  Dice dice(1);
  std::string digits =
      "query(q). v([],V,V). v([P|Ps],U,V) :- d(P,D), W is 7*U+D, v(Ps,W,V). 0.25::f. g :- f ; d(a,0).\n";
  for (const char* place : {"a", "b", "c", "x", "y", "z"}) {
    const std::vector<std::string> labels = dice.labels(7);
    for (int digit = 0; digit < 7; ++digit)
      digits += fmt::format("{}::d({},{}){}", labels[digit], place, digit, digit < 6 ? "; " : ".\n");
  }
  const std::string sum = "q :- v([a,b,c],0,A), v([x,y,z],0,B), 330 is A+B";
  for (const Variant& variant :
       std::vector<Variant>{{true, sum + "."},
                            {true, sum + ", \\+f. evidence(g)."},
                            {true, sum + ", (A < 49 -> f ; true)."},
                            {true, "q :- v([a,b,c],0,A), v([x,b,z],0,B), 330 < A+B, A+B < 350."},
                            {false, sum + ", g."},
                            {false, sum + ", \\+d(a,9-A), \\+ (f, d(x,1))."}}) {
    const Seen seen = seen_of(digits + variant.rules);
    EXPECT_EQ(seen.has_fired("factored-cubes"), variant.fires) << variant.rules;
    EXPECT_EQ(seen.error, "");
    EXPECT_TRUE(agree(seen.answers, seen_of(digits + variant.rules, {"all"}).answers)) << variant.rules;
  }
}

TEST(Joins, OfAnyShapeAgreeWithTheReference) {
  int reached = 0;
  int split = 0;
  constexpr int kSeeds = 150;
  for (int seed = 0; seed < kSeeds; ++seed) {
    Dice dice(seed);
    const std::string text = fmt::format("{}\n", fmt::join(differential::join_program(dice), "\n"));
    const Seen seen = seen_of(text);
    ASSERT_TRUE(keeps_its_meaning(text, seen, {"all"}, reached));
    split += seen.has_fired("split-joins") ? 1 : 0;
  }
  EXPECT_GT(reached, kSeeds * 3 / 4);
  EXPECT_GT(split, kSeeds / 3);
}

/// The number of ground rules, from the report of the stage.
int rule_count(const std::string& text) {
  int count = 0;
  ModelOptions options;
  options.on_stage = [&](const Stage& stage) {
    if (stage.name == "ground") count = std::stoi(stage.detail.substr(stage.detail.rfind(", ") + 2));
  };
  EXPECT_FALSE(model_of(text, options).infer().answers.empty());
  return count;
}

TEST(Joins, GroundToASumInEveryOrderOfGoals) {
  std::string facts = "query(q).\n";
  for (int i = 0; i < 20; ++i) facts += fmt::format("0.1::r(x,{0}). 0.1::s(x,{0}). 0.1::u(x,{0}). 0.1::v(x,{0}).\n", i);
  std::vector<std::string> goals{"r(X,A)", "s(X,B)", "u(X,A)", "v(X,B)"};
  do {
    EXPECT_LT(rule_count(fmt::format("{}q :- {}.", facts, fmt::join(goals, ", "))), 50);
  } while (std::ranges::next_permutation(goals).found);
  const std::string die = "1/3::d(I,0); 1/3::d(I,1); 1/3::d(I,2). query(q).\n";
  EXPECT_LT(rule_count(die + "q :- d(1,A), d(2,B), d(3,C), d(4,D), d(5,E), d(6,F), d(7,G), A+B+C+D+E+F+G > 6."), 200);
}

}  // namespace
}  // namespace haply::test
