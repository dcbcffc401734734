// Shortcut "right-linear-factoring" (Naughton, Ramakrishnan, Sagiv and Ullman). Asked for all targets of one source, a
// right-linear closure fills a table of all targets for every node on the way. It is enough to know the calls that the
// source leads to, and to let each of them finish.
//
//     path(X,Y) :- link(X,Y).                         calls(S,S).
//     path(X,Y) :- link(X,Z), path(Z,Y).    becomes   calls(S,Z) :- calls(S,X), link(X,Z).
//                                                     path(S,Y) :- calls(S,X), link(X,Y).
//
// Condition: no clause has a cut. A clause that calls the predicate does so once, as its last goal. The arguments that
// are ground at the start are ground in that call too, and it hands each other one on as a variable that it does not
// touch. Then a proof is a chain of such clauses and a last one without the call, and the chain does not depend on the
// answer. A step may also test that a node is not the target, if some last clause would do where that test fails.
//
// With many sources and few answers the form as written is the smaller one. So the source must be written in the call,
// or else each node that is reached must be an answer.
#include "base/lists.hpp"
#include "rewrite/passes.hpp"

namespace haply {
namespace {

/// Whether two terms are the same but for the names of their variables. `pairs` has the names so far.
bool are_variants(Term a, Term b, std::vector<std::pair<Term, Term>>& pairs) {
  if (a.is_numbered() && b.is_numbered()) {
    for (const auto& [left, right] : pairs) {
      if ((left == a) != (right == b)) return false;
    }
    pairs.emplace_back(a, b);
    return true;
  }
  if (a.is_constant() || !a.is_compound() || !b.is_compound() || a.principal() != b.principal()) return a == b;
  for (Id i = 0; i < a.arity(); ++i) {
    if (!are_variants(a[i], b[i], pairs)) return false;
  }
  return true;
}

class Factoring {
 public:
  Factoring(PassContext& context, Predicate& predicate, const std::vector<Kind>& arguments)
      : context_(context), book_(context.book), predicate_(predicate) {
    for (Id place = 0; place < arguments.size(); ++place) {
      kinds_.push_back(arguments[place] & kIsGround);
      (kinds_.back() != 0 ? sources_ : targets_).push_back(place);
    }
  }

  /// Whether the condition holds.
  bool holds(const std::vector<Rule>& rules, Term goal, std::span<const Term> earlier_goals) {
    if (sources_.empty() || targets_.empty()) return false;
    // A target that an earlier goal may have bound is left to its tests, which may be all that ends the recursion.
    const VariableSet used = book_.variables_in(earlier_goals);
    if (std::ranges::any_of(targets_, [&](Id place) { return !goal[place].is_numbered() || used.has(goal[place]); }))
      return false;
    for (const Rule& rule : rules) {
      const auto calls = std::ranges::count_if(rule.goals, [&](Term own) { return is_recursive_call(own); });
      if (committed_count(rule.goals) > 0 || calls > 1) return false;
      if (calls == 1 && !is_recursive_call(rule.goals.back())) return false;
      (calls == 1 ? steps_ : exits_).push_back(rule);
    }
    bool answers_each_node = true;
    for (Rule& step : steps_) {
      drop_tests_of_current_node(step);
      const bool can_exit = drop_tests_if_it_can_exit(step);
      answers_each_node &=
          can_exit || std::ranges::any_of(exits_, [&](const Rule& exit) { return is_reflexive(exit); });
      if (!hands_on(step)) return false;
    }
    const bool is_written = std::ranges::all_of(sources_, [&](Id place) { return goal[place].is_constant(); });
    return !steps_.empty() && (is_written || answers_each_node);
  }

  Term call_for(Term goal) {
    std::vector<Term> key{Term::integer(predicate_.id)};
    for (const Id place : sources_) key.push_back(Term::integer(place));
    Predicate*& factored = context_.variants[book_.store.compound("factored", {book_.store.list(key)})];
    if (factored == nullptr) factored = &make_predicates();
    return book_.call(*factored, goal.arguments());
  }

 private:
  bool is_recursive_call(Term goal) { return book_.callee(predicate_.module, goal) == &predicate_; }

  [[nodiscard]] bool is_reflexive(const Rule& exit) const {
    const auto is_source = [&](Id target) {
      return std::ranges::any_of(sources_, [&](Id source) { return exit.head[source] == exit.head[target]; });
    };
    return exit.goals.size() <= 1 && std::ranges::all_of(targets_, is_source);
  }

  static void drop_test(std::vector<Term>& goals, Term node, Term target) {
    std::erase_if(goals, [&](Term goal) {
      return goal.is(sym::of("\\=="), 2) &&
             ((goal[0] == node && goal[1] == target) || (goal[1] == node && goal[0] == target));
    });
  }

  /// Beside a fact such as `path(X,X).`, a step from the target itself adds nothing.
  void drop_tests_of_current_node(Rule& step) const {
    for (const Rule& exit : exits_) {
      if (targets_.size() != 1 || !exit.goals.empty()) continue;
      const Id target = targets_[0];
      const bool is_general = std::ranges::all_of(exit.head.arguments(), &Term::is_numbered) &&
                              book_.variables_in(exit.head).terms().size() == sources_.size();
      for (const Id source : sources_) {
        if (is_general && exit.head[source] == exit.head[target])
          drop_test(step.goals, step.head[source], step.head[target]);
      }
    }
  }

  /// Whether some last clause says what the step does, with the next node for the target.
  bool drop_tests_if_it_can_exit(Rule& step) {
    const Term call = step.goals.back();
    const auto moves = [&](Id place) { return call[place] != step.head[place]; };
    if (targets_.size() != 1 || std::ranges::count_if(sources_, moves) != 1) return false;
    const Term next = call[*std::ranges::find_if(sources_, moves)];
    const Term target = step.head[targets_[0]];
    std::vector<Term> goals(step.goals.begin(), step.goals.end() - 1);
    drop_test(goals, next, target);
    std::vector<Term> arguments = arguments_of(step.head);
    arguments[targets_[0]] = next;
    const Term wanted = book_.store.list(goals, book_.store.list(arguments));
    const auto does_the_same = [&](const Rule& exit) {
      std::vector<std::pair<Term, Term>> pairs;
      return exit.goals.size() == goals.size() &&
             are_variants(wanted, book_.store.list(exit.goals, book_.store.list(arguments_of(exit.head))), pairs) &&
             (flow_of(context_, predicate_.module, exit, kinds_).among(0, goals.size()) & kNeedsItsPlace) == 0;
    };
    if (std::ranges::none_of(exits_, does_the_same)) return false;
    // A proof that steps to the target could have ended with that step.
    goals.push_back(call);
    step.goals = std::move(goals);
    return true;
  }

  bool hands_on(const Rule& step) {
    const Term call = step.goals.back();
    VariableSet uses = book_.variables_in(step.goals);
    uses.add(book_.variables_in(step.head));
    const Flow flow = flow_of(context_, predicate_.module, step, kinds_);
    const auto is_handed_on = [&](Id place) { return call[place] == step.head[place] && uses.count(call[place]) == 2; };
    const auto is_ground = [&](Id place) { return flow.before[step.goals.size() - 1].is(call[place], kIsGround); };
    return std::ranges::all_of(targets_, is_handed_on) && std::ranges::all_of(sources_, is_ground);
  }

  Predicate& make_predicates() {
    Predicate& calls = book_.declare(predicate_, 2 * size_of(sources_));
    Predicate& factored = book_.declare(predicate_, predicate_.functor.arity());
    const auto fresh_source = [&](Rule& rule) {
      std::vector<Term> source(sources_.size());
      for (Term& variable : source) variable = rule.fresh();
      return source;
    };
    const auto leads_to = [&](std::vector<Term> source, Term call) {
      for (const Id place : sources_) source.push_back(call[place]);
      return book_.call(calls, source);
    };
    // All rules ask the one table of the source, and unify afterwards.
    const auto start_from = [&](Rule& rule, const std::vector<Term>& source) {
      std::vector<Term> arguments = arguments_of(rule.head);
      std::vector<Term> goals(1);
      for (const Id place : sources_) {
        arguments[place] = rule.fresh();
        goals.push_back(book_.store.compound(sym::of("="), {arguments[place], rule.head[place]}));
      }
      goals[0] = leads_to(source, book_.call(factored, arguments));
      rule.goals.insert(rule.goals.begin(), goals.begin(), goals.end());
    };
    Rule start{.position = steps_[0].position};
    std::vector<Term> twice = fresh_source(start);
    for (Id i = 0; i < sources_.size(); ++i) twice.push_back(Term(twice[i]));
    start.head = book_.call(calls, twice);
    book_.add(calls, start);
    for (Rule rule : steps_) {
      const std::vector<Term> source = fresh_source(rule);
      start_from(rule, source);
      rule.head = leads_to(source, rule.goals.back());
      rule.goals.pop_back();
      book_.add(calls, rule);
    }
    for (Rule rule : exits_) {
      const std::vector<Term> source = fresh_source(rule);
      start_from(rule, source);
      std::vector<Term> arguments = arguments_of(rule.head);
      for (Id i = 0; i < sources_.size(); ++i) arguments[sources_[i]] = source[i];
      rule.head = book_.call(factored, arguments);
      book_.add(factored, rule);
    }
    return factored;
  }

  PassContext& context_;
  RuleBook& book_;
  Predicate& predicate_;
  std::vector<Kind> kinds_;
  std::vector<Id> sources_;  ///< The places of the ground arguments.
  std::vector<Id> targets_;  ///< Those of the others.
  std::vector<Rule> steps_;
  std::vector<Rule> exits_;
};

}  // namespace

bool factor_right_linear(Body& body) {
  bool has_changed = false;
  for (std::size_t place = 0; place < body.goals.size(); ++place) {
    const Term goal = body.goals[place];
    Predicate* const callee = body.callee(goal);
    if (callee == nullptr || !callee->is_recursive || goal.is_constant() || body.context.book.is_library(*callee))
      continue;
    // Within its own clauses, the call is the next step of one that was left as it is.
    if (callee == &body.predicate && body.row != kNone) continue;
    const std::optional<std::vector<Rule>> rules = body.context.book.rules_of(*callee);
    if (!rules) continue;
    const Flow flow = flow_of(body, std::span(body.goals).first(place + 1));
    if ((flow.traits[place] & kMakesChoices) == 0) continue;
    Factoring factoring(body.context, *callee, flow.before[place].of_arguments(goal));
    if (!factoring.holds(*rules, goal, std::span(body.goals).first(place))) continue;
    body.goals[place] = factoring.call_for(goal);
    has_changed = true;
  }
  return has_changed;
}

}  // namespace haply
