#include <set>

#include "support/running.hpp"
#include "tasks/analogy/mining_task.hpp"

// Examples 8.7 to 8.11 and 8.14 to 8.16 of Kimmig's thesis, which look inside the search.
namespace haply::test {
namespace {

using Bodies = std::set<std::string>;

class Similarities : public testing::Test {
 protected:
  MiningTask& load(bool is_certain, bool has_negatives) {
    std::string text = "positive(q(a)). positive(q(c)). ";
    text += "mode(q(+t)). mode(alike(+t,-t)). mode(alike(-t,+t)). mode(alike(+t,#t)). mode(alike(#t,+t)). ";
    if (has_negatives) text += "negative(q(d)). negative(q(e)). ";
    for (const std::string pair : {"ac8", "ab7", "ce8", "bc6", "cd9", "ed5"}) {
      text += (is_certain ? "" : "0." + pair.substr(2) + "::") + "alike(" + pair[0] + "," + pair[1] + "). ";
    }
    context_.budget.start({.threads = 1});
    context_.engine.loader.load_text("<text>", text, kUserModule);
    return task_.emplace(context_);
  }

  std::string body_of(const Pattern& pattern) {
    std::string text = task_->text_of(pattern);
    std::erase(text, ' ');
    return text.substr(text.find(":-") + 2);
  }

  Bodies refined_after_first_level(MineOptions options) {
    options.max_literals = 2;
    Miner miner(task_->database, task_->language, task_->examples, options, context_.budget);
    Bodies bodies;
    miner.on_refine = [&](const Pattern& pattern) {
      if (!pattern.literals.empty()) bodies.insert(body_of(pattern).substr(6, 3));
    };
    miner.run();
    return bodies;
  }

  /// From pairs of arguments: a to e are constants, and A to D variables.
  static Pattern pattern_of(std::initializer_list<std::string> pairs) {
    Pattern pattern;
    for (const std::string& pair : pairs) {
      PatternLiteral& literal = pattern.literals.emplace_back(PatternLiteral{{}, 0});
      for (const char letter : pair) {
        literal.arguments.push_back(letter < 'a' ? kFirstVariable + (letter - 'A') : letter - 'a');
        if (letter < 'a') pattern.types.resize(std::max<std::size_t>(pattern.types.size(), letter - 'A' + 1));
      }
    }
    return pattern;
  }

 private:
  Context context_{{.on_output = nullptr}};
  std::optional<MiningTask> task_;
};

TEST_F(Similarities, OnlyLinkedPatternsHaveACanonicalForm) {
  const Language& language = load(true, true).language;
  EXPECT_FALSE(canonical_form(pattern_of({"BC"}), language));
  EXPECT_TRUE(canonical_form(pattern_of({"AB"}), language));
  EXPECT_EQ(canonical_form(pattern_of({"AB", "AC", "CD"}), language)->key(), pattern_of({"AB", "AC", "BD"}).key());
}

TEST_F(Similarities, RefinementsAreCanonical) {
  const Language& language = load(true, true).language;
  const auto all_constants = [](const PatternLiteral& literal) {
    std::vector<std::vector<Id>> lists(5, literal.arguments);
    for (Id constant = 0; constant < 5; ++constant) std::ranges::replace(lists[constant], 0, constant);
    return lists;
  };
  Bodies bodies;
  for (const Pattern& pattern : refinements(pattern_of({"Ad"}), language, all_constants))
    bodies.insert(body_of(pattern).substr(17, 3));
  EXPECT_EQ(bodies, (Bodies{"A,e", "A,A", "A,B", "B,A"}));
}

TEST_F(Similarities, CountsPruneByTheirUpperBound) {
  load(true, true);
  EXPECT_EQ(refined_after_first_level({.top = 3}), (Bodies{"A,B", "A,b", "A,c", "A,d", "A,e", "B,A", "a,A", "b,A"}));
}

TEST_F(Similarities, FrequenciesPruneByTheirUpperBound) {
  load(false, true);
  EXPECT_EQ(refined_after_first_level({.top = 3}), (Bodies{"A,B", "A,c", "A,d", "A,e", "B,A", "a,A"}));
}

TEST_F(Similarities, ALikelihoodNeedsItsExamplesCovered) {
  load(false, false);
  EXPECT_EQ(refined_after_first_level({.threshold = 1e-9, .score = Scoring::Likelihood}), Bodies{"A,B"});
  EXPECT_EQ(refined_after_first_level({.threshold = 1e-9, .score = Scoring::LikelihoodOfBest}).size(), 8);
}

}  // namespace
}  // namespace haply::test
