#include <fmt/core.h>

#include "base/graph.hpp"
#include "base/id_table.hpp"
#include "dialect/translation.hpp"
#include "term/walk.hpp"

// Each predicate that leads to a repeated one gets two more arguments: how many trials of each repeated predicate its
// derivation has made before it, and after it. Counts depend on little else, so tabling still shares the work.

namespace haply {
namespace {

class TrialNumbering {
 public:
  TrialNumbering(Translation& translation, std::vector<Term> repeated)
      : t_(translation), store_(translation.store), repeated_(std::move(repeated)) {}

  std::vector<Term> run() {
    find_callers();
    for (const Sentence& sentence : std::exchange(t_.sentences, {})) {
      t_.enter(sentence);
      is_directive(sentence.term) ? t_.add(sentence.term) : add_clause(sentence.term);
    }
    std::vector<Term> functors;
    for (Id id = 0; id < callers_.size(); ++id) add_entry(functors.emplace_back(Term::from_bits(callers_.key(id))));
    return functors;
  }

 private:
  [[nodiscard]] bool makes_trials(Term goal) const {
    return goal.is_callable() && callers_.find(goal.principal().bits()) != kNone;
  }
  Term renamed(Term goal, std::string_view suffix, std::initializer_list<Term> more) {
    return store_.extend(
        store_.compound(store_.symbol(fmt::format("{}__{}", store_.text(goal), suffix)), goal.arguments()), more);
  }

  void find_callers() {
    KeyNumbering functors;
    std::vector<std::pair<Id, Id>> calls;
    for (const Term functor : repeated_) functors.insert(functor.bits());
    for (const Sentence& sentence : t_.sentences) {
      t_.enter(sentence);
      const auto [head, body] = head_and_body(sentence.term);
      const std::vector<Term> atoms = head_atoms(head);
      t_.map_goals(body, [&](Term goal) {
        for (const Term atom : atoms) {
          const Id callee = functors.insert(goal.principal().bits()).first;
          calls.emplace_back(callee, functors.insert(atom.principal().bits()).first);
        }
        return goal;
      });
    }
    const Graph callers = Graph::group(functors.size(), calls);
    for (const Term functor : repeated_) callers_.insert(functor.bits());
    for (Id next = 0; next < callers_.size(); ++next) {
      for (const Id caller : callers[functors.find(callers_.key(next))]) callers_.insert(functors.key(caller));
    }
  }

  /// The predicate under its own name starts at the first trial.
  void add_entry(Term functor) {
    t_.enter({.variable_count = functor.arity()});
    std::vector<Term> arguments;
    for (Id i = 0; i < functor.arity(); ++i) arguments.push_back(Term::numbered(i));
    const Term goal = store_.compound(functor.name(), arguments);
    const Term start = counts(std::vector(repeated_.size(), Term::integer(0)));
    t_.add_rule(goal, renamed(goal, "trials", {start, t_.fresh()}));
    const Id place = index_of(repeated_, functor);
    if (place == repeated_.size()) return;
    std::vector<Term> before;
    while (before.size() < repeated_.size()) before.push_back(t_.fresh());
    std::vector<Term> after = before;
    after[place] = t_.fresh();
    const Term step = t_.make("is", {after[place], t_.make("+", {before[place], Term::integer(1)})});
    t_.add_rule(renamed(goal, "trials", {counts(before), counts(after)}),
                t_.both(renamed(goal, "trial", {before[place]}), step));
  }
  Term counts(const std::vector<Term>& values) {
    return values.size() == 1 ? values[0] : store_.compound(store_.symbol("trials"), values);
  }

  void add_clause(Term clause) {
    const auto [head, body] = head_and_body(clause);
    const std::vector<Term> atoms = head_atoms(head);
    const auto is_repeated = [&](Term atom) { return contains(repeated_, atom.principal()); };
    const auto repeats = std::ranges::count_if(atoms, is_repeated);
    const auto guarded = [&](Term goal) { return guard(goal); };
    if (std::ranges::none_of(atoms, [&](Term atom) { return makes_trials(atom); }))
      return t_.add_rule(head, t_.map_goals(body, guarded));
    if (!std::ranges::all_of(atoms,
                             [&](Term atom) { return makes_trials(atom) && is_repeated(atom) == (repeats > 0); })) {
      t_.fail("the heads of this clause must all make repeated trials, or none of them");
    }
    const Term before = t_.fresh();
    Term after = before;
    const Term threaded = thread(body, after);
    if (repeats > 0 && after != before) t_.fail("a repeated predicate cannot itself call one");
    std::vector<Term> heads = operands_of(sym::of(";"), head);
    for (Id i = 0; i < heads.size(); ++i) {
      const Term atom =
          repeats > 0 ? renamed(atoms[i], "trial", {before}) : renamed(atoms[i], "trials", {before, after});
      heads[i] = heads[i] == atoms[i] ? atom : store_.compound(heads[i].name(), {heads[i][0], atom});
    }
    // The body of a repeated predicate may ask for the number of its trial.
    Term numbered_body = threaded;
    if (repeats > 0)
      numbered_body = t_.map_goals(threaded, [&](Term goal) {
        return t_.is(goal, "trial_number", 1) ? t_.make("=", {goal[0], before}) : goal;
      });
    t_.add_rule(join_operands(store_, sym::of(";"), heads), numbered_body);
  }

  /// What is called through another predicate would start at the first trial again.
  Term guard(Term goal) {
    const auto names_one = [&](Term closure) {
      for (Id id = 0; closure.is_callable() && id < callers_.size(); ++id) {
        if (Term::from_bits(callers_.key(id)).name() == closure.name()) return true;
      }
      return false;
    };
    const bool hides_one =
        goal.is_compound() &&
        t_.is_named(goal, {"call", "maplist", "foldl", "include", "exclude", "catch", "ignore", "setof", "bagof"}) &&
        std::ranges::any_of(
            goal.arguments().first(t_.is_named(goal, {"setof", "bagof"}) ? goal.arity() : 1),
            [&](Term closure) { return closure.is_numbered() ? t_.is_named(goal, {"call"}) : names_one(closure); });
    if (!hides_one && !goal.is_numbered()) return goal;
    return t_.make("error", {store_.atom(fmt::format("{} cannot keep count of repeated trials; write the recursion out",
                                                     goal.is_numbered() ? "a variable goal" : store_.text(goal)))});
  }

  /// `count` is the one before the body, and becomes the one after it.
  Term thread(Term body, Term& count) {
    if (body.is(sym::kComma, 2) || t_.is(body, "->", 2) || t_.is(body, "*->", 2)) {
      std::vector<Term> goals =
          body.name() == sym::kComma ? operands_of(sym::kComma, body) : std::vector{body[0], body[1]};
      for (Term& goal : goals) goal = thread(goal, count);
      return join_operands(store_, body.name(), goals);
    }
    if (body.is(sym::of(";"), 2)) return thread_alternatives(body, count);
    if (t_.is(body, "once", 1)) return store_.compound(body.name(), {thread(body[0], count)});
    if (makes_trials(body)) {
      const Term before = std::exchange(count, t_.fresh());
      return renamed(body, "trials", {before, count});
    }
    Term undone = count;
    if (sym::is_negation(body)) return store_.compound(body.name(), {thread(body[0], undone)});
    if (t_.is(body, "findall", 3)) return store_.compound(body.name(), {body[0], thread(body[1], undone), body[2]});
    if (!t_.is(body, "forall", 2)) return guard(body);
    const Term condition = thread(body[0], undone);
    return store_.compound(body.name(), {condition, thread(body[1], undone)});
  }

  Term thread_alternatives(Term body, Term& count) {
    std::vector<Term> branches = operands_of(sym::of(";"), body);
    std::vector<Term> ends(branches.size(), count);
    for (Id i = 0; i < branches.size(); ++i) branches[i] = thread(branches[i], ends[i]);
    if (std::ranges::count(ends, count) < std::ssize(ends)) {
      count = t_.fresh();
      for (Id i = 0; i < branches.size(); ++i) {
        const Term branch = branches[i];
        const Term meet = t_.make("=", {count, ends[i]});
        branches[i] = t_.is(branch, "->", 2) || t_.is(branch, "*->", 2)
                          ? store_.compound(branch.name(), {branch[0], t_.both(branch[1], meet)})
                          : t_.both(branch, meet);
      }
    }
    return join_operands(store_, sym::of(";"), branches);
  }

  Translation& t_;
  Store& store_;
  std::vector<Term> repeated_;
  KeyNumbering callers_;
};

}  // namespace

std::vector<Term> number_trials(Translation& translation) {
  std::vector<Term> repeated;
  std::erase_if(translation.sentences, [&](const Sentence& sentence) {
    if (!is_directive(sentence.term) || !translation.is(sentence.term[0], "repeated", 1)) return false;
    for (const Term item : operands_of(sym::kComma, sentence.term[0][0])) {
      if (!item.is(sym::of("/"), 2) || !item[0].is_atom() || !item[1].is_small_integer() ||
          item[1].small_integer() < 0 || item[1].small_integer() > 255) {
        translation.fail_at(sentence.offset, fmt::format("expected name/arity but found {}", translation.show(item)));
      }
      const Term functor = Term::functor(item[0].name(), static_cast<Id>(item[1].small_integer()));
      if (!contains(repeated, functor)) repeated.push_back(functor);
    }
    return true;
  });
  return repeated.empty() ? repeated : TrialNumbering(translation, repeated).run();
}

}  // namespace haply
