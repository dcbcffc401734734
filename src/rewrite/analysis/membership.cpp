#include "membership.hpp"

#include <map>

#include "program/analysis/goal.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

/// Runs clauses that only compare an item with the members of a list. Truth is nothing where they do anything else.
class SymbolicRun {
 public:
  using Truth = std::optional<bool>;
  enum class Value { Item, Other, Empty, Cell, Tail };
  using Bindings = std::map<Term, Value>;

  struct Case {
    Value list;
    Value first;
    bool tail_has_item;

    [[nodiscard]] bool has_item() const { return list == Value::Cell && (first == Value::Item || tail_has_item); }
  };
  static constexpr std::array<Case, 5> kCases{{{Value::Empty, Value::Other, false},
                                               {Value::Cell, Value::Item, false},
                                               {Value::Cell, Value::Item, true},
                                               {Value::Cell, Value::Other, false},
                                               {Value::Cell, Value::Other, true}}};

  explicit SymbolicRun(RuleBook& book) : book_(book) {}

  /// Whether the goal is true of members (true), or of all others (false).
  Truth sense_of(Id module, Term goal, Term item, Term list) {
    for (const bool sense : {true, false}) {
      const bool fits = std::ranges::all_of(kCases, [&](const Case& tried) {
        case_ = tried;
        Bindings bindings{{item, Value::Item}, {list, tried.list}};
        return holds(module, goal, bindings, 0) == Truth(tried.has_item() == sense);
      });
      if (fits) return sense;
    }
    return std::nullopt;
  }

 private:
  static constexpr int kDeepest = 12;

  static bool is_item(Value value) { return value == Value::Item || value == Value::Other; }

  Truth match(Term pattern, Value value, Bindings& bindings) const {
    if (pattern.is_numbered()) {
      const auto [known, is_new] = bindings.try_emplace(pattern, value);
      if (is_new || known->second == value) return true;
      return is_item(value) && is_item(known->second) ? Truth(false) : std::nullopt;
    }
    if ((value != Value::Empty && value != Value::Cell) || (pattern != sym::kNil && !sym::is_cons(pattern)))
      return std::nullopt;
    if (pattern == sym::kNil || value == Value::Empty) return (pattern == sym::kNil) == (value == Value::Empty);
    const Truth first = match(pattern[0], case_.first, bindings);
    return first == Truth(true) ? match(pattern[1], Value::Tail, bindings) : first;
  }

  Truth compare(Term goal, Bindings& bindings) const {
    const bool unifies = goal.name() == sym::of("=");
    for (const Id side : {0U, 1U}) {
      const auto known = bindings.find(goal[side]);
      const Term other = goal[1 - side];
      if (known == bindings.end() || (!unifies && !bindings.contains(other) && other != sym::kNil)) continue;
      const Truth is_same = match(other, known->second, bindings);
      return is_same ? Truth(*is_same == (unifies || goal.name() == sym::of("=="))) : std::nullopt;
    }
    return std::nullopt;
  }

  /// Branches run on a copy of the bindings, so a later goal that needs what they bind gives nothing.
  Truth holds_apart(Id module, Term goal, Bindings bindings, int depth) { return holds(module, goal, bindings, depth); }

  Truth holds(Id module, Term goal, Bindings& bindings, int depth) {
    if (!goal.is_callable() || ++depth > kDeepest) return std::nullopt;
    if (goal == sym::kTrue || goal == sym::kFail || goal == sym::kFalse) return goal == sym::kTrue;
    if (goal.is(sym::of("="), 2) || goal.is(sym::of("=="), 2) || goal.is(sym::of("\\="), 2) ||
        goal.is(sym::of("\\=="), 2))
      return compare(goal, bindings);
    if (sym::is_negation(goal)) {
      const Truth inner = holds_apart(module, goal[0], bindings, depth);
      return inner ? Truth(!*inner) : std::nullopt;
    }
    if (goal.is(sym::kComma, 2)) {
      if (is_control(goal[0]) && !sym::is_negation(goal[0])) return std::nullopt;
      const Truth first = holds(module, goal[0], bindings, depth);
      return first == Truth(true) ? holds(module, goal[1], bindings, depth) : first;
    }
    if (!goal.is(sym::of(";"), 2)) return is_control(goal) ? std::nullopt : call(module, goal, bindings, depth);
    const bool has_condition = goal[0].is(sym::of("->"), 2);
    Bindings inside = bindings;
    if (has_condition && goal[0][0].is(sym::of(";"), 2)) return std::nullopt;
    const Truth first = holds(module, has_condition ? goal[0][0] : goal[0], inside, depth);
    const Truth second = holds_apart(module, goal[1], bindings, depth);
    if (!first || !second) return std::nullopt;
    if (!*first) return second;
    return has_condition ? holds(module, goal[0][1], inside, depth) : first;
  }

  Truth call(Id module, Term goal, const Bindings& bindings, int depth) {
    if (goal.arguments().size() != 2) return std::nullopt;
    const bool is_all_unlike = book_.is_standard(module, goal, "maplist", 2) &&
                               (goal[0].is(sym::of("\\="), 1) || goal[0].is(sym::of("\\=="), 1));
    const auto first = bindings.find(is_all_unlike ? goal[0][0] : goal[0]);
    const auto second = bindings.find(goal[1]);
    if (first == bindings.end() || second == bindings.end()) return std::nullopt;
    const std::array values{first->second, second->second};
    const Id list_place = is_item(values[0]) ? 1 : 0;
    if (values[1 - list_place] != Value::Item || is_item(values[list_place])) return std::nullopt;
    const bool is_of_tail = values[list_place] == Value::Tail;
    const bool has_item = is_of_tail ? case_.tail_has_item : case_.has_item();
    if (is_all_unlike || book_.is_standard(module, goal, "member", 2) ||
        book_.is_standard(module, goal, "memberchk", 2))
      return list_place == 1 ? Truth(has_item != is_all_unlike) : std::nullopt;
    Predicate& callee = *book_.callee(module, goal);
    if (!is_of_tail) return resolve(callee, values, depth);
    const Truth sense = sense_on_tails(callee, list_place, depth);
    return sense ? Truth(has_item == *sense) : std::nullopt;
  }

  /// The hypothesis of the induction, which is then checked in all cases.
  Truth sense_on_tails(Predicate& predicate, Id list_place, int depth) {
    const std::pair key(predicate.id, list_place);
    if (const auto known = senses_.find(key); known != senses_.end()) return known->second;
    const Case outer = case_;
    const auto senses_before = senses_;
    for (const bool sense : {true, false}) {
      senses_[key] = sense;
      const bool fits = std::ranges::all_of(kCases, [&](const Case& tried) {
        case_ = tried;
        std::array values{Value::Item, Value::Item};
        values.at(list_place) = tried.list;
        return resolve(predicate, values, depth) == Truth(tried.has_item() == sense);
      });
      case_ = outer;
      if (fits) return sense;
      senses_ = senses_before;
    }
    return senses_[key] = std::nullopt;
  }

  Truth resolve(Predicate& predicate, std::array<Value, 2> values, int depth) {
    const std::optional<std::vector<Rule>> rules = book_.rules_of(predicate);
    if (!rules) return std::nullopt;
    bool has_proof = false;
    for (const Rule& rule : *rules) {
      Bindings bindings;
      Truth truth = true;
      for (Id i = 0; i < 2 && truth == Truth(true); ++i) truth = match(rule.head[i], values.at(i), bindings);
      bool is_committed = false;
      for (const Term goal : rule.goals) {
        if (truth != Truth(true)) break;
        const bool is_cut = goal == Term::atom(sym::of("!"));
        if (goal.is(sym::of(";"), 2) && goal != rule.goals.back()) return std::nullopt;
        is_committed |= is_cut;
        if (!is_cut) truth = holds(predicate.module, goal, bindings, depth);
      }
      if (!truth) return std::nullopt;
      has_proof |= *truth;
      if (is_committed) break;
    }
    return has_proof;
  }

  RuleBook& book_;
  Case case_{};
  std::map<std::pair<Id, Id>, Truth> senses_;
};

}  // namespace

std::optional<AbsenceTest> as_absence_test(RuleBook& book, Id module, Term goal, Term variable) {
  const bool is_negated = sym::is_negation(goal);
  const Term call = is_negated ? goal[0] : goal;
  if (!call.is_compound() || call.arity() != 2 || is_control(call)) return std::nullopt;
  const Id list_place = book.mentions(call[1], variable) ? 1 : 0;
  const Term item = Term::numbered(0);
  const Term list = Term::numbered(1);
  AbsenceTest test{call[1 - list_place], call[list_place]};
  std::array arguments{item, item};
  arguments.at(list_place) = list;
  if (list_place == 1 && book.is_standard(module, call, "maplist", 2) && call[0].arguments().size() == 1) {
    test.item = call[0][0];
    arguments[0] = book.store.compound(call[0].name(), {item});
  }
  const std::optional<bool> sense =
      SymbolicRun(book).sense_of(module, book.store.compound(call.name(), arguments), item, list);
  if (sense != std::optional(is_negated) || book.mentions(test.item, variable)) return std::nullopt;
  return test;
}

}  // namespace haply
