#include <fmt/format.h>
#include <gtest/gtest.h>

#include "differential/dice.hpp"
#include "support/shortcut_runs.hpp"

namespace haply::test {
namespace {

std::string true_atoms(const std::vector<AtomValue>& atoms) {
  std::set<std::string> names;
  for (const auto& [atom, holds] : atoms) {
    if (holds) names.insert(atom);
  }
  return fmt::to_string(fmt::join(names, " "));
}

TEST(Decisions, SeeATinyGainBesideHugeOnes) {
  const std::string text =
      "?::ticket. ?::work. ?::idle. 1.0e-14::draw. 0.5::paid. win :- draw, ticket. wage :- work, paid. wage :- wage, "
      "idle.\n"
      "utility(win,3). utility(wage,1.0e12). utility(idle,0).";
  for (const char* without : {"complement", "policy-tables", "all"}) {
    for (const Search search : {Search::Exact, Search::Local})
      EXPECT_EQ(true_atoms(Watched(text, {without}).model.decide({.search = search}).atoms), "ticket work");
  }
}

TEST(Decisions, WeighARareHugeCostPrecisely) {
  const Decisions result =
      Watched("?::fly. 1.0e-15::fault. crash :- fly, fault. utility(crash,-1.0e15). utility(fly,1.001).")
          .model.decide();
  EXPECT_EQ(true_atoms(result.atoms), "fly");
  EXPECT_NEAR(result.score, 0.001, 1e-14);
}

TEST(Decisions, WeighAGainWhoseProbabilityIsBeyondDoubles) {
  Watched run("?::go. 1.0e-200::a. 1.0e-200::b. win :- go, a, b. utility(win,1.0e300).");
  EXPECT_NEAR(run.model.decide().score / 1e-100, 1, 1e-12);
}

TEST(Decisions, CountAUtilityWhereItsClauseHolds) {
  const auto score = [](const std::string& text) {
    return Watched("?::sail. 0.25::storm. 0.5::fog. " + text).model.decide().score;
  };
  EXPECT_DOUBLE_EQ(score("utility(sail,10) :- \\+storm. utility(sail,-8) :- storm."), 5.5);
  EXPECT_DOUBLE_EQ(score("utility(sail,8) :- storm. utility(sail,8) :- fog."), 5);
  EXPECT_DOUBLE_EQ(score("0.25::utility(sail,8)."), 2);
  EXPECT_DOUBLE_EQ(score("utility(storm,8) :- sail. utility(sail,-1)."), 1);
  EXPECT_DOUBLE_EQ(score("utility(sail,8) :- storm. evidence(storm)."), 8);
}

TEST(Decisions, IgnoreALoopThroughNegationThatNoPolicyCloses) {
  const std::string text =
      "?::d. ?::e. 0.5::f. p :- d, \\+q. q :- \\+d, \\+p, f.\n"
      "t :- on, off, \\+u. u :- \\+t, e. on :- d. off :- \\+d, f.\n"
      "utility(p,1). utility(q,3). utility(t,9). utility(u,2). utility(e,-1).";
  for (const char* without : {"complement", "policy-tables"}) {
    const Decisions result = Watched(text, {without}).model.decide();
    EXPECT_EQ(true_atoms(result.atoms), "e");
    EXPECT_DOUBLE_EQ(result.score, 2.5);
  }
  EXPECT_THROW(Watched("?::d. p :- d, \\+p. utility(p,1).").model.decide(), Error);
}

TEST(Decisions, ReadABodyThatOnlyListsOptionsAsProbLog2Does) {
  std::string warnings;
  Model model({.on_warning = [&](const std::string& message, const Location&) { warnings += message; }});
  model.load_text("?::bet(a); ?::bet(b). 0.25::win(a). 0.5::win(b). utility(win(X),8) :- bet(X).");
  EXPECT_DOUBLE_EQ(model.decide().score, 6);
  EXPECT_NE(warnings.find("counts whatever is decided"), std::string::npos);
}

std::string knapsack(differential::Dice& dice, int count) {
  std::string text = "load(0,0). 0.3::checked.\n";
  for (int i = 1; i <= count; ++i) {
    const int weight = dice.between(1, 6);
    text += fmt::format(
        "?::take({0}). load({0},W) :- take({0}), load({1},V), W is V+{2}. load({0},W) :- \\+take({0}), load({1},W).\n",
        i, i - 1, weight);
    text += fmt::format("{0}::keeps({1}). sold({1}) :- take({1}), keeps({1})", dice.label(), i);
    text += dice.word({".\n", ", \\+heavy.\n"});
    text += fmt::format("utility(sold({}), {}).\n", i, dice.between(-2, 30));
  }
  return text + fmt::format("heavy :- load({},W), W > {}. fined :- heavy, checked.\n", count, count - 1);
}

TEST(PolicyConstraints, AgreeWithTryingEveryPolicy) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    differential::Dice dice(seed);
    const bool is_mixed = seed % 5 == 4;
    std::string text = knapsack(dice, 5);
    text += is_mixed ? "evidence(\\+fined). utility(heavy,-5)."
                     : dice.word({"utility(heavy,-1000).", "utility(fined,-40).", "evidence(\\+heavy).",
                                  "utility(fined,-40). evidence(checked).", "utility(\\+heavy,3)."});
    SCOPED_TRACE(text);
    Watched run(text);
    const Decisions got = run.model.decide();
    const Decisions wanted = Watched(text, {"all"}).model.decide();
    EXPECT_NEAR(got.score, wanted.score, 1e-11 * std::abs(wanted.score));
    EXPECT_EQ(run.has_fired("policy-constraints"), !is_mixed);
    EXPECT_TRUE(got.is_optimal);
  }
}

TEST(PolicyConstraints, PackTheBestLoadAndTakeNothingIdly) {
  Watched run(
      "item(1,5,10). item(2,4,40). item(3,6,30). item(4,3,50). item(5,0,0). ?::take(I) :- item(I,_,_). load(0,0).\n"
      "load(I,W) :- item(I,Own,_), J is I-1, load(J,V), (take(I), W is V+Own ; \\+take(I), W = V).\n"
      "heavy :- load(5,W), W > 10. utility(heavy,-999). utility(take(I),V) :- item(I,_,V).");
  const Decisions result = run.model.decide();
  EXPECT_EQ(true_atoms(result.atoms), "take(2) take(4)");
  EXPECT_EQ(result.score, 90);
  EXPECT_TRUE(run.has_fired("policy-constraints"));
}

// Overlapping audiences trap a search that changes one decision at a time, so only a sound bound finds the optimum.
TEST(PolicyBounds, EachAgreesWithTryingEveryPolicy) {
  std::set<std::string> fired;
  for (unsigned seed = 0; seed < 40; ++seed) {
    differential::Dice dice(seed);
    const std::string scale = dice.word({"", ".0e-14", ".0e14"});
    std::string text;
    for (int ad = 0; ad < 7; ++ad) {
      text += fmt::format("?::ad({0}). {1}runs({0}) :- ad({0}).\n", ad, seed % 2 == 0 ? "0.9::" : "");
      text += fmt::format("utility(ad({}), -{}{}).\n", ad, dice.between(4, 12), scale);
      for (int i = 0; i < 4; ++i) text += fmt::format("sees({}) :- runs({}).\n", dice.below(9), ad);
    }
    for (int person = 0; person < 9; ++person) {
      const bool is_costly = seed % 5 == 4 && person == 0;
      text += fmt::format("0.8::buys({0}) :- sees({0}). utility(buys({0}), {1}{2}).\n", person,
                          is_costly ? -6 : dice.between(3, 9), scale);
    }
    SCOPED_TRACE(text);
    const double wanted = Watched(text, {"all"}).model.decide().score;
    std::vector<std::string> without;
    for (const char* next : {"concave-relaxation", "policy-tables", "diminishing-returns", ""}) {
      Watched run(text, without);
      EXPECT_NEAR(run.model.decide().score, wanted, 1e-11 * wanted) << next;
      fired.insert(run.fired.begin(), run.fired.end());
      without.emplace_back(next);
    }
  }
  for (const char* name : {"concave-relaxation", "policy-tables", "diminishing-returns", "policy-bounds"})
    EXPECT_TRUE(fired.contains(name)) << name;
}

TEST(Mpe, ListsEachHeadOnceWithItsTruth) {
  const auto world = [](const std::string& text) { return Watched(text).model.mpe(); };
  const Assignment dry = world("0.7::rain. 0.2::hose. 0.4::wet :- rain. 0.9::wet :- hose. evidence(\\+wet).");
  EXPECT_EQ(true_atoms(dry.atoms), "rain");
  EXPECT_EQ(dry.atoms.size(), 3);
  EXPECT_DOUBLE_EQ(dry.probability.to_double(), 0.7 * 0.8 * 0.6 * 0.9);
  EXPECT_EQ(true_atoms(world("0.1::a. 0.9::b. a :- b. evidence(a).").atoms), "a b");
  EXPECT_EQ(true_atoms(world("0.2::c. 0.1::a; 0.8::b :- c. evidence(\\+a).").atoms), "");
  EXPECT_EQ(true_atoms(world("0.2::c. 0.1::a; 0.8::b :- c. 0.9::d. b :- d. evidence(\\+a).").atoms), "b");
}

TEST(Map, AgreesWithAndWithoutBoundsOnHiddenChains) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    differential::Dice dice(seed);
    std::string text = "0.5::s(0,a); 0.3::s(0,b); 0.2::s(0,c).\n";
    for (const char* from : {"a", "b", "c"}) {
      const std::vector<std::string> labels = dice.labels(3);
      text += fmt::format("{}::s(T,a); {}::s(T,b); {}::s(T,c) :- T > 0, U is T-1, s(U,{}).\n", labels[0], labels[1],
                          labels[2], from);
      text += fmt::format("0.{}::seen(T) :- s(T,{}).\n", dice.between(1, 9), from);
    }
    for (int step = 0; step < 4; ++step) {
      text += fmt::format("evidence(seen({}), {}). ", step, step == 0 || dice.one_in(2));
      if (!dice.one_in(4)) text += fmt::format("query(s({},{})).\n", step, dice.word({"a", "_", "_"}));
    }
    try {
      const Real wanted = Watched(text, {"all"}).model.map().probability;
      for (const char* without : {"map-bounds", "undominated-tables"}) {
        const Assignment got = Watched(text, {without}).model.map();
        EXPECT_NEAR((got.probability / wanted).to_double(), 1, 1e-9) << text;
        InferOptions given;
        for (const auto& [atom, holds] : got.atoms) given.question.evidence.push_back((holds ? "" : "\\+") + atom);
        EXPECT_NEAR((Watched(text).model.infer(given).evidence / wanted).to_double(), 1, 1e-9) << text;
      }
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), ErrorKind::InconsistentEvidence);
    }
  }
}

// Were the steps between not summed out first, the bound would be loose and the search would not end.
TEST(Map, FollowsEveryOtherStepOfALongChain) {
  Watched run(
      "0.6::s(0). 0.7::s(T) :- T > 0, U is T-1, s(U). 0.4::s(T) :- T > 0, U is T-1, \\+s(U).\n"
      "query(s(T)) :- between(0,500,K), T is 2*K.",
      {"undominated-tables"});
  EXPECT_NEAR(run.model.map().probability.to_double() / (0.6 * std::pow(0.61, 500)), 1, 1e-9);
  EXPECT_TRUE(run.has_fired("map-bounds"));
}

TEST(Map, FollowsALongChainOfWhichOneStateIsAsked) {
  Watched run(
      "0.2::s(0,a); 0.4::s(0,b); 0.4::s(0,c).\n"
      "0.9::s(T,a); 0.05::s(T,b); 0.05::s(T,c) :- T > 0, U is T-1, s(U,a).\n"
      "0.2::s(T,a); 0.7::s(T,b); 0.1::s(T,c) :- T > 0, U is T-1, s(U,b).\n"
      "0.3::s(T,a); 0.1::s(T,b); 0.6::s(T,c) :- T > 0, U is T-1, s(U,c). query(s(T,a)) :- between(0,1000,T).",
      {"map-bounds"});
  EXPECT_NEAR(run.model.map().probability.to_double() / (0.2 * std::pow(0.9, 999)), 1, 1e-9);
  EXPECT_TRUE(run.has_fired("undominated-tables"));
}

}  // namespace
}  // namespace haply::test
