#include <fmt/core.h>

#include "dialect/translation.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

/// `Variable = Value` is an atom like any other there.
Term plain_atom(Translation& t, Term atom) { return t.is(atom, "=", 2) ? t.make("equals", {atom[0], atom[1]}) : atom; }

Term plain_body(Translation& t, Term body, int depth = 0) {
  if (depth > 1000) t.fail("this clause is nested too deeply");
  std::vector<Term> goals = operands_of(t.store.symbol("&"), body);
  // An inequality waits until the other goals have bound its variables.
  std::stable_partition(goals.begin(), goals.end(), [&](Term goal) { return !t.is(goal, "\\=", 2); });
  for (Term& goal : goals) {
    goal = t.is(goal, "~", 1)    ? t.make("\\+", {plain_body(t, goal[0], depth + 1)})
           : t.is(goal, "#=", 2) ? t.make("\\=", {goal[0], goal[1]})
                                 : plain_atom(t, goal);
  }
  return join_operands(t.store, sym::kComma, goals);
}

/// Several alternatives are normalised, so one of them always holds.
void add_alternatives(Translation& t, Term declaration) {
  std::vector<Term> heads = operands_of(sym::kComma, declaration);
  std::vector<Term> weights;
  for (const Term head : heads) {
    if (!t.is(head, ":", 2))
      t.fail(fmt::format("expected atom:probability but found {}", t.show(head)), ErrorKind::Syntax);
    weights.push_back(head[1]);
  }
  const Term total = join_operands(t.store, sym::of("+"), weights);
  for (Term& head : heads)
    head = t.make("::", {heads.size() == 1 ? head[1] : t.make("/", {head[1], total}), plain_atom(t, head[0])});
  t.add(join_operands(t.store, sym::of(";"), heads));
}

}  // namespace

void translate_icl(Translation& t) {
  t.define_operators(1170, "fx",
                     {"prob", "observe", "predict", "ask", "tell", "load", "askable", "assumable", "allow",
                      "deterministic", "arbitrary", "bound", "prob_threshold"});
  t.define_operators(1150, "xfx", {"<-"});
  t.define_operators(950, "xfy", {"&"});
  t.define_operators(900, "fy", {"~"});
  t.define_operators(800, "xfx", {":"});
  t.define_operators(700, "xfx", {"#="});
  t.add_directive(t.make("unknown", {sym::kFail}));
  t.each_clause([&](Term clause) {
    if (t.is(clause, "tell", 1)) clause = clause[0];
    const auto is_command = [&](std::initializer_list<std::string_view> names) {
      return clause.is_compound() && clause.arity() == 1 && t.is_named(clause, names);
    };
    if (is_command({"prob"})) return add_alternatives(t, clause[0]);
    if (is_command({"observe"})) return t.add(t.make("evidence", {plain_body(t, clause[0])}));
    if (is_command({"predict", "ask"})) return t.add(t.make("query", {plain_body(t, clause[0])}));
    if (is_command({"load"})) return t.add_directive(t.make("consult", {clause[0]}));
    if (is_command({"allow", "bound", "prob_threshold"})) return;
    if (t.is_named(clause, {"unobserve"})) t.fail("haply has no unobserve; remove the observation");
    if (is_command({"askable", "assumable", "deterministic", "arbitrary"}))
      t.fail(fmt::format("haply has no declaration {}", t.store.text(clause)));
    const auto [head, body] = head_and_body(clause);
    t.add_rule(plain_atom(t, head), plain_body(t, body));
  });
}

}  // namespace haply
