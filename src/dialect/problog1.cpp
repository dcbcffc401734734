#include "dialect/translation.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

void add_directive(Translation& t, Term goal) {
  if (is_problog1_library(loaded_library(t.store, goal))) return;
  if (t.is(goal, "set_aproblog_flag", 2) && t.is(goal[0], "compensate_unused", 0) && goal[1] == sym::kTrue)
    t.fail("haply has no compensate_unused = true; haply weigh counts the unused facts");
  if (t.is(goal, "yap_flag", 2) && t.is(goal[0], "unknown", 0)) return t.add_directive(t.make("unknown", {goal[1]}));
  if (t.is(goal, "set_problog_flag", 2) && t.is(goal[0], "ad_cpl_semantics", 0) && goal[1] == sym::kFalse) {
    t.fail("haply has no ad_cpl_semantics = false; move the body into a predicate of the head's variables");
  }
  if (!t.is_named(goal, {"set_problog_flag", "set_aproblog_flag", "problog_table", "style_check", "yap_flag"}))
    t.add_directive(goal);
}

}  // namespace

// Its inference predicates are in library(problog1), which is loaded when one of them is called.
void translate_problog1(Translation& t) {
  t.define_operators(1149, "yfx", {"<--"});
  t.define_operators(1150, "fx", {"problog_table"});
  t.each_clause([&](Term clause) {
    if (is_directive(clause)) return add_directive(t, clause[0]);
    auto [head, body] =
        t.is(clause, "<--", 2) || t.is(clause, "myclause", 2) ? std::pair(clause[0], clause[1]) : head_and_body(clause);
    if (t.is(head, "=>", 2)) head = t.make("utility", {head[0], head[1]});
    std::vector<Term> heads = operands_of(sym::of(";"), head);
    for (Term& part : heads) {
      if (!t.is(part, "::", 2)) continue;
      if (t.is(part[0], ",", 2) && t.is(part[0][1], "gaussian", 2))
        t.fail("haply has no hybrid facts; for sampling, write normal(Mean,Deviation)::name");
      // Here the number is the true value, which a learner must not see.
      if (t.is(part[0], "t", 1)) part = t.make("::", {t.make("t", {t.fresh()}), part[1]});
    }
    const auto negation = [&](Term goal) {
      return goal.is_compound() && goal.arity() == 1 && t.is_named(goal, {"problog_not", "problog_neg", "aproblog_not"})
                 ? t.make("\\+", {goal[0]})
                 : goal;
    };
    t.add_rule(join_operands(t.store, sym::of(";"), heads), t.map_goals(body, negation));
  });
}

}  // namespace haply
