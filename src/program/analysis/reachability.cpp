#include "reachability.hpp"

#include "term/walk.hpp"

namespace haply {
namespace {

constexpr int kDeepestUnfolding = 8;

class Recogniser {
 public:
  Recogniser(const Program& program, const Predicate& closure) : program_(program), closure_(closure) {}

  std::optional<Reachability> run() {
    const bool fits =
        each_body(closure_, [&](Term head, Term body) { return add_clause(head, operands_of(sym::kComma, body)); });
    for (std::vector<ArcSource>* sources : {&exits_, &steps_}) {
      std::ranges::sort(*sources, {}, [](const ArcSource& s) { return std::tuple(s.facts->id, s.from, s.to); });
      sources->erase(std::unique(sources->begin(), sources->end()), sources->end());
    }
    if (!fits || (steps_.empty() && !is_transitive_) || (needs_reflexivity_ && !is_reflexive_)) return std::nullopt;
    if (exits_.empty() ? !is_reflexive_ : !steps_.empty() && exits_ != steps_) return std::nullopt;
    return Reachability{steps_.empty() ? exits_ : steps_, is_reflexive_};
  }

 private:
  /// Whether all clauses are certain rules, and `accepts` each alternative of their bodies.
  template <typename Accepts>
  [[nodiscard]] bool each_body(const Predicate& predicate, Accepts accepts) const {
    if (predicate.clauses.size() == 0 || predicate.makes_choices || predicate.is_intervened ||
        predicate.module != closure_.module)
      return false;
    for (Id row = 0; row < predicate.clauses.size(); ++row) {
      if (predicate.clauses[row].rule == kNone || predicate.clauses[row].erased_at != kNone) return false;
      const RuleText& rule = program_.rules[predicate.clauses[row].rule];
      for (const Term body : operands_of(sym::of(";"), rule.body)) {
        if (!accepts(rule.head, body)) return false;
      }
    }
    return true;
  }

  static bool has_distinct_variables(Term goal) {
    std::vector<Term> arguments(goal.arguments().begin(), goal.arguments().end());
    sort_unique(arguments);
    return arguments.size() == goal.arity() && std::ranges::all_of(arguments, &Term::is_numbered);
  }

  /// Adds the arcs from `from` to `to` that the goal stands for. Its other variables must occur nowhere else.
  bool unfold(Term goal, Term from, Term to, std::vector<ArcSource>& sources, int depth = 0) const {
    const Predicate* const name = goal.is_compound() ? program_.find(closure_.module, goal.principal()) : nullptr;
    if (name == nullptr || !has_distinct_variables(goal) || depth == kDeepestUnfolding) return false;
    const ArcSource source{name->target, index_of(goal.arguments(), from), index_of(goal.arguments(), to)};
    if (source.from == goal.arity() || source.to == goal.arity() || source.from == source.to) return false;
    const ClauseTable& rows = source.facts->clauses;
    if (rows.is_plain_table() && !source.facts->is_intervened) return sources.push_back(source), true;
    return each_body(*source.facts, [&](Term head, Term body) {
      return has_distinct_variables(head) && unfold(body, head[source.from], head[source.to], sources, depth + 1);
    });
  }

  bool add_clause(Term head, std::vector<Term> goals) {
    const Term x = head[0];
    const Term y = head[1];
    if (!x.is_numbered() || !y.is_numbered()) return false;
    if (x == y) return is_reflexive_ = goals == std::vector{sym::kTrue};
    if (goals.size() == 1) return unfold(goals[0], x, y, exits_);
    needs_reflexivity_ |= std::erase_if(goals, [&](Term goal) {
                            return (goal.is(sym::of("\\=="), 2) || goal.is(sym::of("\\="), 2)) &&
                                   std::ranges::is_permutation(goal.arguments(), head.arguments());
                          }) > 0;
    if (goals.size() != 2) return false;
    if (goals[0].principal() != closure_.functor) std::swap(goals[0], goals[1]);
    const Term call = goals[0];
    const Term other = goals[1];
    if (call.principal() != closure_.functor || !has_distinct_variables(call) || (call[0] == x) == (call[1] == y))
      return false;
    const Term between = call[0] == x ? call[1] : call[0];
    const auto [from, to] = call[0] == x ? std::pair(between, y) : std::pair(x, between);
    if (between == x || between == y || contains(other.arguments(), call[0] == x ? x : y)) return false;
    if (other.principal() != closure_.functor) return unfold(other, from, to, steps_);
    return is_transitive_ = other[0] == from && other[1] == to;
  }

  const Program& program_;
  const Predicate& closure_;
  std::vector<ArcSource> exits_;
  std::vector<ArcSource> steps_;
  bool is_transitive_ = false;
  bool is_reflexive_ = false;
  bool needs_reflexivity_ = false;
};

}  // namespace

std::optional<Reachability> as_reachability(const Program& program, const Predicate& predicate) {
  return predicate.functor.arity() == 2 && predicate.is_recursive ? Recogniser(program, predicate).run() : std::nullopt;
}

}  // namespace haply
