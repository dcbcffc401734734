#include "grammar.hpp"

#include <fmt/core.h>

#include "base/utf8.hpp"
#include "term/walk.hpp"
#include "writer.hpp"

namespace haply {

void GrammarTranslator::reject(Term part, std::string_view reason) const {
  throw Error(ErrorKind::Type, fmt::format("{:.120} {}", write_term(store_, operators_, part), reason), locate_());
}

Term GrammarTranslator::heads(Term head, Term from, Term to) {
  std::vector<Term> parts = operands_of(sym::of(";"), head);
  for (Term& part : parts) {
    const bool is_labelled = part.is(sym::of("::"), 2);
    const Term name = is_labelled ? part[1] : part;
    if (!name.is_callable()) reject(name, "cannot head a grammar rule");
    const Term extended = store_.extend(name, {from, to});
    part = is_labelled ? store_.compound(part.name(), {part[0], extended}) : extended;
  }
  return join_operands(store_, sym::of(";"), parts);
}

Term GrammarTranslator::rule(Term head, Term body) {
  const Term from = fresh();
  const Term to = fresh();
  if (!head.is(sym::kComma, 2)) return store_.compound(sym::of(":-"), {heads(head, from, to), goal(body, from, to)});
  const Term rest = fresh();
  const Term goals = store_.compound(sym::kComma, {goal(body, from, rest), goal(head[1], to, rest)});
  return store_.compound(sym::of(":-"), {heads(head[0], from, to), goals});
}

Term GrammarTranslator::goal(Term body, Term from, Term to) {
  constexpr int kDeepest = 3000;
  if (++depth_ > kDeepest) throw Error(ErrorKind::Unsupported, "this grammar body is nested too deeply", locate_());
  const bool is_choice = body.is(sym::of(";"), 2) || body.is(sym::of("|"), 2);
  const Symbol joiner = is_choice ? body.name() : sym::kComma;
  std::vector<Term> parts = operands_of(joiner, body);
  for (Term& part : parts) {
    const Term next = is_choice || &part == &parts.back() ? to : fresh();
    part = parts.size() == 1 ? element(part, from, next) : goal(part, from, next);
    if (!is_choice) from = next;
  }
  --depth_;
  return join_operands(store_, joiner, parts);
}

Term GrammarTranslator::element(Term body, Term from, Term to) {
  const auto then_same = [&](Term first) {
    return store_.compound(sym::kComma, {first, store_.compound(sym::of("="), {from, to})});
  };
  if (body.is_numbered()) return store_.compound(sym::of("phrase"), {body, from, to});
  if (body == Term::atom(sym::of("!"))) return then_same(body);
  if (body.is(sym::of("{}"), 1)) return then_same(body[0]);
  if (body.is(sym::kNot, 1)) return then_same(store_.compound(sym::kNot, {goal(body[0], from, fresh())}));
  if (body.is(sym::of("->"), 2)) {
    const Term middle = fresh();
    return store_.compound(body.name(), {goal(body[0], from, middle), goal(body[1], middle, to)});
  }
  if (body.is_callable() && body != sym::kNil && !sym::is_cons(body)) return store_.extend(body, {from, to});
  std::vector<Term> terminals;
  if (body.is_string()) {
    for (const char32_t code : decode_utf8(store_.text(body))) terminals.push_back(Term::integer(code));
  } else if (unroll_list(store_.budget(), body, terminals) != sym::kNil) {
    reject(body, "cannot stand in a grammar rule");
  }
  return store_.compound(sym::of("="), {from, store_.list(terminals, to)});
}

}  // namespace haply
