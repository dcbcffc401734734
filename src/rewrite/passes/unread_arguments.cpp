// Shortcut "unread-arguments": redundant argument filtering (Leuschel and Sørensen, 1996). An argument that only
// collects a result makes an atom for each route; without it there is one for each node.
//
//     linked :- route(a,b,_).                                    linked :- route(a,b).
//     route(X,X,[X]).                                 becomes    route(X,X).
//     route(X,Y,[X|R]) :- arc(X,Z), route(Z,Y,R).                route(X,Y) :- arc(X,Z), route(Z,Y).
//
// Condition: an argument goes if the call passes a new variable that nothing reads, since that unifies with any head
// and tells nobody. It goes too if every head has there a variable that nothing reads. A goal goes if it only computes
// such a variable, and is sure to succeed once: `=`, or `is` on numbers, or append/3 and the like on proper lists.
// What is read is a least fixpoint over all the calls. The choice of a probabilistic rule reads all its variables, and
// so do the goals before a cut and those under a negation.
#include <deque>

#include "base/id_table.hpp"
#include "base/lists.hpp"
#include "rewrite/passes.hpp"

namespace haply {
namespace {

class ArgumentFilter {
 public:
  explicit ArgumentFilter(PassContext& context) : context_(context), book_(context.book) {}

  /// The call without its unread arguments. None unless a recursion is rid of one.
  Term filter(Id module, Term goal, const Kinds& kinds, const VariableSet& bound, const VariableSet& read) {
    const Id root = variant_for(module, goal, kinds, bound, read);
    if (root == kNone) return {};
    for (bool has_changed = true; has_changed;) {
      has_changed = false;
      for (Id id = 0; id < variants_.size(); ++id) {
        for (Id rule = 0; rule < variants_[id].rules.size(); ++rule) has_changed |= note_what_is_read(id, rule);
      }
    }
    if (!gains(root)) return {};
    const Term call = call_of(root, goal);
    while (!undefined_.empty()) {
      const Id id = undefined_.back();
      undefined_.pop_back();
      for (Id rule = 0; rule < variants_[id].rules.size(); ++rule) define(id, rule);
    }
    return call;
  }

 private:
  static constexpr std::size_t kMostVariants = 200;

  /// A predicate, for calls that ignore some of its results.
  struct Variant {
    Predicate* predicate;
    Term key;
    std::vector<Rule> rules;
    std::vector<Flow> flows;
    std::vector<bool> is_ignored;  ///< By argument: the caller passes a new variable and never reads it.
    std::vector<bool> is_read;
  };

  /// The goals of a rule that stay, last first, each with its variant or kNone; and the variables that they read.
  struct Needs {
    std::vector<std::pair<Term, Id>> goals;
    VariableSet read;
  };

  [[nodiscard]] static bool is_ignored(Term term, const VariableSet& in_goal, const VariableSet& bound,
                                       const VariableSet& read) {
    return in_goal.count(term) == 1 && !bound.has(term) && !read.has(term);
  }

  Id variant_for(Id module, Term goal, const Kinds& kinds, const VariableSet& bound, const VariableSet& read) {
    Predicate* const callee = book_.callee(module, goal);
    if (callee == nullptr || !callee->has_bodies || book_.is_library(*callee) || !goal.is_compound()) return kNone;
    const VariableSet in_goal = book_.variables_in(goal);
    std::vector<Kind> arguments = kinds.of_arguments(goal);
    std::vector<bool> ignored;
    std::vector<Term> key{Term::integer(callee->id)};
    for (Id i = 0; i < goal.arity(); ++i) {
      arguments[i] &= ~Kind{kIsProbability};
      ignored.push_back(is_ignored(goal[i], in_goal, bound, read));
      key.push_back(ignored.back() ? sym::kNil : Term::integer(arguments[i]));
    }
    const Term stored = book_.store.compound(book_.store.symbol("unread"), key);
    if (const Id known = keys_.find(stored.bits()); known != kNone) return known;
    std::optional<std::vector<Rule>> rules = variants_.size() < kMostVariants ? book_.rules_of(*callee) : std::nullopt;
    if (!rules) return kNone;
    std::vector<Flow> flows;
    for (const Rule& rule : *rules) flows.push_back(flow_of(context_, callee->module, rule, arguments));
    variants_.push_back(
        {callee, stored, std::move(*rules), std::move(flows), ignored, std::vector(goal.arity(), false)});
    return keys_.insert(stored.bits()).first;
  }

  /// Whether the goal succeeds once, and binds only a variable that nothing reads.
  bool is_idle(Id module, Term goal, const Kinds& kinds, const VariableSet& bound, const VariableSet& read) {
    if (!goal.is_compound()) return false;
    const VariableSet in_goal = book_.variables_in(goal);
    const auto is_unread = [&](Term term) { return is_ignored(term, in_goal, bound, read); };
    if (goal.is(sym::of("="), 2)) return is_unread(goal[0]) || is_unread(goal[1]);
    if (goal.is(sym::of("is"), 2)) return is_unread(goal[0]) && kinds.of_value(goal[1]) != kAnyTerm;
    const auto is = [&](std::string_view name, Id arity) { return book_.is_standard(module, goal, name, arity); };
    const bool walks_list = is("append", 3) || is("reverse", 2) || is("length", 2) || is("msort", 2) || is("sort", 2);
    return walks_list && kinds.is(goal[0], kIsList) && is_unread(goal.arguments().back());
  }

  Needs needs_of(Id id, Id number) {
    const Variant& variant = variants_[id];
    const Rule& rule = variant.rules[number];
    const Id module = variant.predicate->module;
    VariableSet given;
    Needs needs;
    for (Id i = 0; i < variant.is_read.size(); ++i) {
      if (!variant.is_ignored[i]) given.add(book_.variables_in(rule.head[i]));
    }
    const std::size_t committed = committed_count(rule.goals);
    for (std::size_t place = rule.goals.size(); place-- > 0;) {
      const Term goal = rule.goals[place];
      const Kinds& kinds = variant.flows[number].before[place];
      VariableSet bound = book_.variables_in(std::span(rule.goals).first(place));
      bound.add(given);
      if (place >= committed && is_idle(module, goal, kinds, bound, needs.read)) continue;
      const Id callee = place >= committed ? variant_for(module, goal, kinds, bound, needs.read) : kNone;
      needs.goals.emplace_back(goal, callee);
      needs.read.add(callee == kNone ? book_.variables_in(goal) : book_.variables_in(kept_arguments(callee, goal)));
    }
    return needs;
  }

  bool note_what_is_read(Id id, Id number) {
    VariableSet read = needs_of(id, number).read;
    Variant& variant = variants_[id];
    const Term head = variant.rules[number].head;
    VariableSet given;
    for (Id i = 0; i < head.arity(); ++i) {
      if (!variant.is_ignored[i]) given.add(book_.variables_in(head[i]));
    }
    bool has_changed = false;
    for (Id i = 0; i < head.arity(); ++i) {
      if (variant.is_ignored[i] || variant.is_read[i] || (given.count(head[i]) == 1 && !read.has(head[i]))) continue;
      variant.is_read[i] = true;
      has_changed = true;
    }
    return has_changed;
  }

  [[nodiscard]] std::vector<Term> kept_arguments(Id id, Term goal) const {
    std::vector<Term> kept;
    for (Id i = 0; i < goal.arity(); ++i) {
      if (variants_[id].is_read[i]) kept.push_back(goal[i]);
    }
    return kept;
  }

  /// Whether the variant drops an argument, and it or one that it calls in the same way is recursive.
  bool gains(Id root) {
    std::vector<Id> reached{root};
    for (std::size_t next = 0; next < reached.size(); ++next) {
      const Id id = reached[next];
      if (!contains(variants_[id].is_read, false)) continue;
      if (variants_[id].predicate->is_recursive) return true;
      for (Id rule = 0; rule < variants_[id].rules.size(); ++rule) {
        for (const auto& [goal, callee] : needs_of(id, rule).goals) {
          if (callee != kNone && !contains(reached, callee)) reached.push_back(callee);
        }
      }
    }
    return false;
  }

  Term call_of(Id id, Term goal) {
    if (id == kNone || !contains(variants_[id].is_read, false)) return goal;
    const std::vector<Term> kept = kept_arguments(id, goal);
    Predicate*& filtered = context_.variants[key_of(id)];
    if (filtered == nullptr) {
      filtered = &book_.declare(*variants_[id].predicate, size_of(kept));
      undefined_.push_back(id);
    }
    return book_.call(*filtered, kept);
  }

  Term key_of(Id id) {
    std::vector<Term> flags;
    for (const bool is_read : variants_[id].is_read) flags.push_back(is_read ? sym::kTrue : sym::kFalse);
    return book_.store.extend(variants_[id].key, {book_.store.list(flags)});
  }

  void define(Id id, Id number) {
    Rule rule = variants_[id].rules[number];
    rule.head = book_.store.compound(sym::kTuple, kept_arguments(id, rule.head));
    rule.goals.clear();
    for (const auto& [goal, callee] : needs_of(id, number).goals)
      rule.goals.insert(rule.goals.begin(), call_of(callee, goal));
    book_.add(*context_.variants[key_of(id)], rule);
  }

  PassContext& context_;
  RuleBook& book_;
  KeyNumbering keys_;
  std::deque<Variant> variants_;
  std::vector<Id> undefined_;
};

bool drop_unread_arguments_at(Body& body, std::size_t place) {
  const Term goal = body.goals[place];
  const Predicate* const callee = body.callee(goal);
  if (callee == nullptr || !callee->has_bodies || !goal.is_compound()) return false;
  const VariableSet bound = body.bound_before(place);
  const VariableSet read = body.read_after(place);
  const bool ignores_result = std::ranges::any_of(
      goal.arguments(), [&](Term term) { return term.is_numbered() && !bound.has(term) && !read.has(term); });
  if (!ignores_result && !callee->is_recursive) return false;
  const Flow flow = flow_of(body, std::span(body.goals).first(place + 1));
  if ((flow.traits[place] & (kMakesChoices | kHasEffects)) != kMakesChoices) return false;
  const Term filtered =
      ArgumentFilter(body.context).filter(body.predicate.module, goal, flow.before[place], bound, read);
  if (filtered) body.goals[place] = filtered;
  return static_cast<bool>(filtered);
}

}  // namespace

bool drop_unread_arguments(Body& body) {
  bool has_changed = false;
  for (std::size_t place = body.goals.size(); place-- > 0;) has_changed |= drop_unread_arguments_at(body, place);
  return has_changed;
}

}  // namespace haply
