#include <fmt/format.h>

#include "rewrite/variants.hpp"

namespace haply::test {
namespace {

using differential::Dice;

const std::string kTosses =
    ":- repeated h/0, d/1. 0.25::h. 0.5::d(1); 0.25::d(2); 0.25::d(3).\n"
    "h(_) :- h. add(_,A,B) :- d(V), B is A+V. times(0). times(N) :- N > 0, h, M is N-1, times(M).\n"
    "w --> {h}, [x]. ww --> w, w. query(q).\n";

TEST(RepeatedTrials, AreCountedThroughMetaCalls) {
  constexpr double kTwo = 0.25 * 0.25;
  const std::vector<std::pair<const char*, double>> bodies{
      {"h, h", kTwo},
      {"h ; h", 0.25},
      {"h, call(h), call(h,x)", kTwo / 4},
      {"call((h, h))", kTwo},
      {"once(h), h", kTwo},
      {"ignore(h), h", 0.25},
      {"\\+h, h", 0.1875},
      {"\\+ (h, h), h, h", (1 - kTwo) * kTwo},
      {"\\+times(2), h, \\+times(1)", (1 - kTwo) * 0.1875},
      {"\\+d(1), h, d(1)", 0.0625},
      {"(h -> h ; \\+h)", kTwo + 0.5625},
      {"(h -> fail ; h -> fail ; h), h", 0.5625 * kTwo},
      {"(times(1) -> fail ; h)", 0.1875},
      {"forall(member(_,[a,a,b]), h), h", kTwo * kTwo},
      {"forall(h, h)", 0.75 + kTwo},
      {"forall(between(1,2,_), forall(between(1,2,_), h))", kTwo * kTwo},
      {"h, findall(x, h, [x]), h", kTwo / 4},
      {"findall(V, (between(1,2,_), d(V)), [1,2])", 0.125},
      {"findall(x, h, [x,y], [y]), h", kTwo},
      {"h, aggregate_all(count, h, 1)", kTwo},
      {"d(1), setof(V, d(V), [2])", 0.125},
      {"bagof(V, I^(member(I,[a,b]), d(V)), [1,3]), d(1)", 0.0625},
      {"h, catch(h, _, true), h", kTwo / 4},
      {"h, catch((throw(e), h), e, h), h", kTwo / 4},
      {"maplist(h, [a,a]), h", kTwo / 4},
      {"maplist(add(x), [0,0], [1,2])", 0.125},
      {"foldl(add, [a,b], 0, 3), d(1)", 0.125},
      {"include(h, [a,b], [b])", 0.1875},
      {"exclude(h, [a,b], [a,b]), h", 0.140625},
      {"ww([x,x],[])", kTwo},
      {"phrase(ww, [x,x]), phrase((w, w), [x,x,y], [y])", kTwo * kTwo},
      {"G = true, call(G), h", 0.25},
      {"h, subquery(h, P), P =:= 0.25", 0.25}};
  for (const auto& [body, probability] : bodies) {
    for (const std::vector<std::string>& without : {std::vector<std::string>{}, {"all"}}) {
      const Seen seen = seen_of(fmt::format("{}q :- {}.", kTosses, body), without);
      EXPECT_TRUE(agree(seen.answers, {{"q", probability}})) << body << seen.error;
    }
  }
}

TEST(RepeatedTrials, AreRefusedByNameWhereTheyCannotBeCounted) {
  InferOptions sampled;
  sampled.method = Method::MonteCarlo;
  for (const auto& [rules, name] :
       std::vector<std::pair<const char*, const char*>>{{"q :- G = h, h, call(G).", "call/1"},
                                                        {"each(G) :- maplist(G,[a,b]). q :- each(h).", "maplist/2"},
                                                        {"q :- scanl(add,[a,b],0,_).", "scanl/4"},
                                                        {"q :- h, B = w, phrase(B,[x]).", "phrase/2"},
                                                        {":- assertz((q :- h, h)).", "q/0"},
                                                        {"q. :- assertz(h).", "h/0"},
                                                        {"q. query((h, times(1))).", "each of these goals"},
                                                        {"q. query(maplist(h,[a,b])).", "each of these goals"}}) {
    for (const InferOptions& options : {InferOptions{}, sampled}) {
      const std::string error = seen_of(kTosses + rules, {}, options).error;
      EXPECT_NE(error.find("trials"), std::string::npos) << rules << error;
      EXPECT_NE(error.find(name), std::string::npos) << rules << error;
    }
  }
}

TEST(RepeatedTrials, MayBeStartedOnceFromAnotherText) {
  Model model = model_of(kTosses);
  model.load_text("o :- times(2) ; d(4). q :- o.", "other.pl");
  EXPECT_EQ(answers_of(model.infer()).at("q"), 0.0625);
  model.load_text("q :- o, o.", "twice.pl");
  EXPECT_THROW(static_cast<void>(model.infer()), Error);
}

TEST(RepeatedTrials, KeepTheirUsersNamesInMessages) {
  EXPECT_NE(seen_of(kTosses + "q :- h, _ is foo + 1.").error.find("clause of q/0"), std::string::npos);
  EXPECT_NE(seen_of(kTosses + "q :- maplist(add(x), [a], _).").error.find("clause of add/3"), std::string::npos);
}

/// Whether the shortcut fired. The answers are those of the numbered trials in any case.
bool is_explained(const std::string& text) {
  const Seen seen = seen_of(text);
  const Seen plain = seen_of(text, {"explanation-graph"});
  EXPECT_EQ(seen.error, "") << text;
  EXPECT_EQ(seen.output, plain.output) << text;
  EXPECT_TRUE(agree(seen.answers, plain.answers)) << text;
  return seen.has_fired("explanation-graph");
}

TEST(ExplanationGraphs, AreUsedOnlyWhereExplanationsExcludeEachOther) {
  for (const char* rules :
       {"q :- h, h.", "q :- d(1), h. q :- d(2), d(2).", "q :- d(A), d(B), A < B.", "q :- member(_,[a,b]), h.",
        "t(V) :- d(V). q :- t(1), h. q :- t(3).", "q :- h, d(1). q :- h, d(2).", "q :- times(0), d(1). q :- d(2).",
        "q. query(add(x,0,_)) :- fail. q :- d(4).", "q :- foldl(add,[a,b,c],0,6)."}) {
    EXPECT_TRUE(is_explained(kTosses + rules)) << rules;
  }
  for (const char* rules :
       {"q :- h. q :- d(1).", "q :- h. q :- h, h.", "q :- h. q.", "q :- h, h. q :- d(1), h.",
        "q :- times(1) ; times(2).", "t(a) :- h. t(b) :- h. q :- t(_).", "t :- d(1). u :- d(1), h. q :- t. q :- u.",
        "t :- d(1) ; d(2). u :- d(2) ; d(3). q :- t. q :- u.", "o. o :- h. q :- o, h.", "0.5::f. q :- f, h, f.",
        "q :- \\+h, h.", "q :- findall(x,h,[x]), h.", "q :- h, write(seen).", "q :- h. evidence(times(2)).",
        ":- repeated n/0. P::n :- trial_number(N), (N == 0 -> P = 0.5 ; P = 0.25). q :- n, n.",
        ":- repeated n/0. 0.5::n. 0.5::n. q :- n, n.", ":- repeated n/0. 0.5::f. 0.5::n :- f. q :- n, n.",
        ":- repeated n/0. n :- trial_number(T), select_uniform(T,[a,b],a,_), select_uniform(T,[a,b],a,_). q :- n.",
        (":- repeated n/0, m/0. n :- trial_number(T), select_uniform(T,[a,b],a,_). "
         "m :- trial_number(T), select_uniform(T,[a,b],a,_). q :- n, m.")}) {
    EXPECT_FALSE(is_explained(kTosses + rules)) << rules;
  }
}

std::string random_grammar(Dice& dice) {
  std::string text = ":- repeated rule/2.\n";
  for (const char* symbol : {"s", "t"}) {
    const std::vector<std::string> labels = dice.labels(3);
    const std::string first = dice.word({"s", "t", "x"});
    const std::string second = dice.word({"s", "t", "y"});
    text += fmt::format("{1}::rule({0},[x]); {2}::rule({0},[y,{5}]); {3}::rule({0},[y,{4},{5}]).\n", symbol, labels[0],
                        labels[1], labels[2], first, second);
  }
  std::vector<std::string> words(dice.between(1, 6));
  for (std::string& word : words) word = dice.word({"x", "y"});
  return text + fmt::format("query(each([s],[{}],[])). query(each([t],[y,_,_],[])).\n", fmt::join(words, ",")) +
         "one(x) --> [x]. one(y) --> [y]. one(S) --> {rule(S,R)}, each(R). each([]) --> []. each([S|R]) --> one(S), "
         "each(R).\n";
}

TEST(ExplanationGraphs, AgreeWithNumberedTrialsOnRandomGrammars) {
  for (int seed = 0; seed < 40; ++seed) {
    Dice dice(seed);
    EXPECT_TRUE(is_explained(random_grammar(dice))) << seed;
  }
}

TEST(ExplanationGraphs, CountTheTreesOfALeftRecursiveGrammar) {
  const std::string rules =
      ":- repeated r/1. 0.25::r(two); 0.75::r(one). s --> {r(two)}, s, s. s --> {r(one)}, [a].\n"
      "n(N) :- length(L,N), maplist(=(a),L), s(L,[]). p(P) :- subquery(\\+ \\+ n(11), P).\n";
  // There are 16,796 trees with 11 leaves.
  const double wanted = 16796 * std::pow(0.25, 10) * std::pow(0.75, 11);
  EXPECT_TRUE(agree(seen_of(rules + "query(n(11)).").answers, {{"n(11)", wanted}}));
  const std::string trees =
      ":- repeated r/1. 0.25::r(two); 0.75::r(one). s(A+B) --> {r(two)}, s(A), s(B). "
      "s(a) --> {r(one)}, [a]. q :- phrase(s(_),[a,a,a,a,a,a,a,a,a,a,a]). query(q).";
  EXPECT_TRUE(agree(seen_of(trees).answers, {{"q", wanted}}));
  EXPECT_TRUE(seen_of(trees).has_fired("unread-arguments"));
  EXPECT_TRUE(agree(seen_of(rules + "P::q :- p(P). query(q).").answers, {{"q", wanted}}));
}

}  // namespace
}  // namespace haply::test
