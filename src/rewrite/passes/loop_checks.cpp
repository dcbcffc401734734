// Shortcut "loop-checks". A list of visited nodes makes an atom for each simple path. Where only success matters, the
// list need not grow: the tables end the recursion.
//
//     walk(X,Y,Seen) :- link(X,Z), \+ member(Z,Seen), walk(Z,Y,[Z|Seen]).     becomes
//     walk(X,Y) :- link(X,Z), walk(Z,Y).                                       for the call walk(a,b,[a])
//
// Condition: each clause calls the predicate with the list once at most, and does nothing with the list but add ground
// terms and test that ground terms are absent. Each of these terms holds, in the same places, all the arguments that
// change from call to call, either of this call or of the next; and a clause cannot test what the one before added for
// the same call. An argument that does not change is ground, or else only compared until the last clause. No goal that
// a test protects can raise.
//
// Then a test fails on an added term only if two calls of the derivation are the same but for the list. The part in
// between can be cut out, so a shortest derivation without the additions passes all the tests. The tests stay, for what
// the list has at the start, unless that is nothing but the first node.
#include "base/lists.hpp"
#include "rewrite/analysis/membership.hpp"
#include "rewrite/passes.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

class LoopCheck {
 public:
  LoopCheck(PassContext& context, Predicate& predicate, Id list_place, std::vector<Kind> arguments)
      : context_(context),
        book_(context.book),
        predicate_(predicate),
        list_place_(list_place),
        arguments_(std::move(arguments)) {}

  /// Whether the condition holds.
  bool holds(const std::vector<Rule>& rules) {
    for (const Rule& rule : rules) {
      if (!read(rule)) return false;
    }
    if (std::ranges::none_of(steps_, [](const Step& step) { return !step.added.empty(); })) return false;
    if (std::ranges::none_of(steps_, [](const Step& step) { return !step.tests.empty(); })) return false;
    find_changing_arguments();
    if (!(arguments_[list_place_] & kIsGround) || changing_.empty()) return false;
    if (std::ranges::any_of(changing_, [&](Id place) { return (arguments_[place] & kIsGround) == 0; })) return false;
    for (const Step& step : steps_) {
      if (!is_safe(step) || !names_calls(step)) return false;
    }
    return !(adds_next_ && tests_current_) && !(adds_current_ && tests_target_);
  }

  /// The call of a predicate whose list does not grow.
  Term call_for(Term goal) {
    const Term list = goal[list_place_];
    const bool has_only_start = sym::is_cons(list) && list[1] == sym::kNil && !tests_current_ && !tests_target_ &&
                                shape_of(list[0], goal) == shape_;
    const bool keeps_tests = list != sym::kNil && !has_only_start;
    Predicate*& variant = context_.variants[book_.store.compound(
        "loops", {Term::integer(predicate_.id), Term::integer(list_place_), keeps_tests ? sym::kTrue : sym::kFalse})];
    const bool is_new = variant == nullptr;
    if (is_new) variant = &book_.declare(predicate_, goal.arity() - (keeps_tests ? 0 : 1));
    const auto call_with = [&](Term call, Term same_list) {
      std::vector<Term> arguments = arguments_of(call);
      arguments[list_place_] = same_list;
      if (!keeps_tests) arguments.erase(arguments.begin() + list_place_);
      return book_.call(*variant, arguments);
    };
    for (const Step& step : is_new ? steps_ : std::vector<Step>()) {
      Rule rule = step.rule;
      const Term own_list = rule.head[list_place_];
      rule.head = call_with(rule.head, own_list);
      if (step.recurs()) rule.goals[step.call] = call_with(rule.goals[step.call], own_list);
      for (const Test& test : keeps_tests ? std::vector<Test>() : step.tests) rule.goals[test.place] = sym::kTrue;
      std::erase(rule.goals, sym::kTrue);
      book_.add(*variant, rule);
    }
    return call_with(goal, list);
  }

 private:
  struct Test {
    std::size_t place;
    Term item;
    std::vector<Term> extra;  ///< What it puts in front of the list.
  };
  struct Step {
    Rule rule;
    std::size_t call = SIZE_MAX;
    std::vector<Term> added = {};
    std::vector<Test> tests = {};

    [[nodiscard]] bool recurs() const { return call != SIZE_MAX; }
  };

  /// Writes the longer list where it is used, if a goal of its own makes it. The order of a list is never read.
  void inline_additions(Rule& rule, Term list) {
    for (std::size_t place = committed_count(rule.goals); place < rule.goals.size(); ++place) {
      const Term goal = rule.goals[place];
      if (!book_.mentions(goal, list)) continue;
      Term name;
      Term longer;
      if (goal.is(sym::of("="), 2)) {
        std::tie(name, longer) = goal[0].is_numbered() ? std::pair(goal[0], goal[1]) : std::pair(goal[1], goal[0]);
      } else if (book_.is_standard(predicate_.module, goal, "append", 3) && (arguments_[list_place_] & kIsList) != 0) {
        std::vector<Term> items;
        if (goal[0] != list && goal[1] != list) continue;
        if (unroll_list(book_.store.budget(), goal[goal[0] == list ? 1 : 0], items) != sym::kNil) continue;
        std::tie(name, longer) = std::pair(goal[2], book_.store.list(items, list));
      }
      const bool is_new = name.is_numbered() && !book_.mentions(rule.head, name) && !book_.mentions(longer, name) &&
                          !book_.variables_in(std::span(rule.goals).first(place)).has(name);
      if (!is_new) continue;
      rule.goals[place] = sym::kTrue;
      for (Term& later : rule.goals) later = book_.replace(later, {&name, 1}, {&longer, 1});
    }
    std::erase(rule.goals, sym::kTrue);
  }

  /// What a list has in front of a variable.
  std::optional<std::vector<Term>> front_of(Term list, Term tail) {
    std::vector<Term> items;
    if (unroll_list(book_.store.budget(), list, items) != tail || book_.variables_in(items).has(tail))
      return std::nullopt;
    return items;
  }

  bool read(const Rule& written) {
    Step& step = steps_.emplace_back(Step{written});
    Rule& rule = step.rule;
    const Term list = rule.head[list_place_];
    if (book_.variables_in(rule.head).count(list) != 1) return false;
    inline_additions(rule, list);
    for (std::size_t place = 0; place < rule.goals.size(); ++place) {
      const Term goal = rule.goals[place];
      const Id uses = book_.variables_in(goal).count(list);
      if (uses == 0) continue;
      if (uses > 1 || place < committed_count(rule.goals)) return false;
      if (book_.callee(predicate_.module, goal) == &predicate_) {
        const std::optional<std::vector<Term>> added = front_of(goal[list_place_], list);
        if (!added || step.recurs()) return false;
        step.call = place;
        step.added = *added;
        continue;
      }
      const std::optional<AbsenceTest> test = as_absence_test(book_, predicate_.module, goal, list);
      const std::optional<std::vector<Term>> extra = test ? front_of(test->list, list) : std::nullopt;
      if (!test || !extra) return false;
      step.tests.push_back({place, test->item, *extra});
    }
    return true;
  }

  /// Also weakens the kinds of the arguments to what holds in all the calls.
  void find_changing_arguments() {
    for (std::vector<Kind> known; std::exchange(known, arguments_) != arguments_;) {
      for (const Step& step : steps_) {
        if (!step.recurs()) continue;
        const Term call = step.rule.goals[step.call];
        const Kinds kinds = flow_of(context_, predicate_.module, step.rule, arguments_).before[step.call];
        for (Id place = 0; place < call.arity(); ++place) {
          arguments_[place] &= kinds.of(call[place]);
          if (place != list_place_ && call[place] != step.rule.head[place]) changing_.push_back(place);
        }
      }
    }
    sort_unique(changing_);
  }

  bool is_safe(const Step& step) {
    const Rule& rule = step.rule;
    const Flow flow = flow_of(context_, predicate_.module, rule, arguments_);
    std::size_t first_protected = step.call;
    for (const Test& test : step.tests) {
      first_protected = std::min(first_protected, test.place);
      const Term compared = book_.store.list(test.extra, test.item);
      if (!flow.before[test.place].is(compared, kIsGround)) return false;
    }
    for (std::size_t place = first_protected; place < rule.goals.size(); ++place) {
      const bool has_list = book_.mentions(rule.goals[place], rule.head[list_place_]);
      if (!has_list && (flow.traits[place] & kMayRaise) != 0) return false;
    }
    for (Id place = 0; step.recurs() && place < rule.head.arity(); ++place) {
      if ((arguments_[place] & kIsGround) == 0 && !passes_on(step, rule.head[place])) return false;
    }
    return true;
  }

  /// Whether a clause leaves an argument as it finds it.
  [[nodiscard]] bool passes_on(const Step& step, Term argument) const {
    VariableSet uses = book_.variables_in(step.rule.head);
    for (const Term goal : step.rule.goals) {
      const bool only_compares = goal.is(sym::of("\\=="), 2) || goal.is(sym::of("\\="), 2) || goal.is(sym::of("=="), 2);
      if (!only_compares) uses.add(book_.variables_in(goal));
    }
    return uses.count(argument) == 2;
  }

  Term mark_of(Id place) { return book_.store.compound("$argument", {Term::integer(place)}); }

  /// The term with a mark for each changing argument of the call, and one for all other variables. None if it lacks an
  /// argument.
  Term shape_of(Term term, Term call) {
    std::vector<Id> found;
    const Term shape = marked(term, call, found);
    sort_unique(found);
    return found.size() == changing_.size() ? shape : Term();
  }

  Term marked(Term term, Term call, std::vector<Id>& found, int depth = 0) {
    constexpr int kDeepest = 8;
    for (const Id place : changing_) {
      if (call[place] == term) return mark_of(found.emplace_back(place));
    }
    if (term.is_numbered() || depth == kDeepest) return mark_of(call.arity());
    if (!term.is_compound()) return term;
    std::vector<Term> parts = arguments_of(term);
    for (Term& part : parts) part = marked(part, call, found, depth + 1);
    return book_.store.compound(term.name(), parts);
  }

  /// Whether the term has the one shape that all must have, for this call.
  bool names(Term term, Term call) {
    const Term shape = shape_of(term, call);
    if (!shape_) shape_ = shape;
    return shape && shape == shape_;
  }

  bool names_calls(const Step& step) {
    const Term current = step.rule.head;
    const auto names_next = [&](Term term) { return step.recurs() && names(term, step.rule.goals[step.call]); };
    for (const Term term : step.added) {
      const bool is_next = names_next(term);
      if (!is_next && !names(term, current)) return false;
      (is_next ? adds_next_ : adds_current_) = true;
    }
    for (const Test& test : step.tests) {
      if (names_next(test.item)) {
        if (!std::ranges::all_of(test.extra, [&](Term term) { return names(term, current); })) return false;
      } else if (test.extra.empty() && names(test.item, current)) {
        tests_current_ = true;
      } else if (test.extra.empty() && !step.recurs() && ends_at_once(step, test.item)) {
        tests_target_ = true;
      } else {
        return false;
      }
    }
    return true;
  }

  /// Whether a last clause that tests the target could have taken the place of any step to the target. Then a shortest
  /// derivation has no such step. `walk(X,Y,Seen) :- link(X,Y), \+ member(Y,Seen).` is one.
  bool ends_at_once(const Step& last, Term target) {
    const Term head = last.rule.head;
    const VariableSet in_head = book_.variables_in(head);
    const Id target_place = index_of(head.arguments(), target);
    const auto is_plain = [&](Term argument) { return in_head.count(argument) == 1; };
    if (changing_.size() != 1 || target_place == head.arity() || target_place == changing_[0]) return false;
    if (!std::ranges::all_of(head.arguments(), is_plain)) return false;
    if (!std::ranges::all_of(book_.variables_in(last.rule.goals).terms(), is_plain)) return false;
    const Flow flow = flow_of(context_, predicate_.module, last.rule, arguments_);
    for (std::size_t place = 0; place < last.rule.goals.size(); ++place) {
      if (!book_.mentions(last.rule.goals[place], head[list_place_]) && (flow.traits[place] & kHazards) != 0)
        return false;
    }
    return std::ranges::all_of(steps_, [&](const Step& step) {
      if (committed_count(step.rule.goals) > 0) return false;
      if (!step.recurs()) return true;
      std::vector<Term> instead = arguments_of(step.rule.head);
      const Term next = instead[target_place] = step.rule.goals[step.call][changing_[0]];
      if (std::ranges::count(step.added, next) != std::ssize(step.added)) return false;
      return std::ranges::all_of(last.rule.goals, [&](Term goal) {
        return contains(std::span(step.rule.goals).first(step.call), book_.replace(goal, head.arguments(), instead));
      });
    });
  }

  PassContext& context_;
  RuleBook& book_;
  Predicate& predicate_;
  Id list_place_;
  std::vector<Kind> arguments_;
  std::vector<Step> steps_;
  std::vector<Id> changing_;  ///< The places of the arguments that change, but for the list.
  Term shape_;
  bool adds_next_ = false;
  bool adds_current_ = false;
  bool tests_current_ = false;
  bool tests_target_ = false;
};

bool drop_loop_check_at(Body& body, std::size_t place) {
  const Term goal = body.goals[place];
  Predicate* const callee = body.callee(goal);
  if (callee == nullptr || !callee->is_recursive || !goal.is_compound() || body.context.book.is_library(*callee))
    return false;
  const std::optional<std::vector<Rule>> rules = body.context.book.rules_of(*callee);
  if (!rules) return false;
  const Flow flow = flow_of(body, std::span(body.goals).first(place + 1));
  if ((flow.traits[place] & kMakesChoices) == 0) return false;
  for (Id list_place = 0; list_place < goal.arity(); ++list_place) {
    LoopCheck check(body.context, *callee, list_place, flow.before[place].of_arguments(goal));
    if (!check.holds(*rules)) continue;
    body.goals[place] = check.call_for(goal);
    return true;
  }
  return false;
}

}  // namespace

bool drop_loop_checks(Body& body) {
  bool has_changed = false;
  for (std::size_t place = 0; place < body.goals.size(); ++place) {
    while (drop_loop_check_at(body, place)) has_changed = true;
  }
  return has_changed;
}

}  // namespace haply
