#include "dialect/dialect.hpp"

#include "dialect/translation.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

/// Whether some line starts with `start`, blanks aside, and `accepts` the rest of it.
template <typename Accepts>
bool has_line(std::string_view text, std::string_view start, Accepts accepts) {
  for (std::size_t at = text.find(start); at != std::string_view::npos; at = text.find(start, at + 1)) {
    const std::size_t before = at == 0 ? std::string_view::npos : text.find_last_not_of(" \t", at - 1);
    if (before != std::string_view::npos && text[before] != '\n') continue;
    if (accepts(text.substr(at + start.size(), text.find('\n', at) - at - start.size()))) return true;
  }
  return false;
}

bool mentions(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return text.find(word) != std::string_view::npos; });
}

bool has_directive(std::string_view text, std::initializer_list<std::string_view> words) {
  return has_line(text, ":-", [&](std::string_view rest) { return mentions(rest.substr(0, rest.find('%')), words); });
}

bool has_token(const Source& source, Store& store, std::string_view wanted) {
  Lexer lexer(store, source.name, source.text);
  Token token = lexer.scan(0);
  while (token.kind != Token::Kind::TextEnd && token.text != wanted) token = lexer.scan(token.end());
  return token.text == wanted;
}

/// Whether one of the first clauses has a head such as `a:0.3`, or cannot be read at all (then `is_unreadable`).
bool has_annotated_head(const Source& source, Store& store, const Operators& operators, bool& is_unreadable) {
  constexpr int kMostClauses = 200;
  try {
    Parser parser(store, operators, source.name, source.text);
    std::optional<Sentence> clause;
    for (int count = 0; count < kMostClauses && (clause = parser.next()); ++count) {
      const Term head =
          operands_of(sym::of(";"), clause->term.is(sym::of(":-"), 2) ? clause->term[0] : clause->term)[0];
      if (head.is(sym::of(":"), 2) && (head[1].is_number() || (head[1].is(sym::of("/"), 2) && head[1][0].is_number())))
        return true;
    }
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Syntax) throw;
    is_unreadable = true;
  }
  return false;
}

}  // namespace

Dialect recognise_dialect(const Source& source, Store& store, const Operators& operators) {
  constexpr auto kSuffixes = std::to_array<std::pair<std::string_view, Dialect>>({{".cpl", Dialect::Lpad},
                                                                                  {".lpad", Dialect::Lpad},
                                                                                  {".psm", Dialect::Prism},
                                                                                  {".ail", Dialect::Icl},
                                                                                  {".pd", Dialect::Datalog},
                                                                                  {".net", Dialect::Hugin},
                                                                                  {".bif", Dialect::Bif}});
  std::string_view name = source.name;
  if (name.ends_with(".gz")) name.remove_suffix(3);
  for (const auto& [suffix, dialect] : kSuffixes) {
    if (name.ends_with(suffix)) return dialect;
  }
  const std::string_view text = source.text;
  if (has_directive(text, {"begin_lpad", "begin_plp", "(pita)", "(mcintyre)"})) return Dialect::Lpad;
  if (has_directive(text, {"library(problog", "/problog'", "/problog_l", "dtproblog", "/aproblog'", "problog_table",
                           "problog_flag"}) ||
      (has_directive(text, {"aproblog"}) && mentions(text, {"semiring_addition"}))) {
    return Dialect::ProbLog1;
  }
  const auto any = [](std::string_view) { return true; };
  if (mentions(text, {"::"}))
    return mentions(text, {"<--"}) && has_token(source, store, "<--") ? Dialect::ProbLog1 : Dialect::ProbLog;
  if (mentions(text, {"msw("}) && has_line(text, "values(", any) &&
      !has_line(text, "msw(", [](std::string_view rest) { return mentions(rest, {":-"}); }))
    return Dialect::Prism;
  bool is_unreadable = false;
  if (has_annotated_head(source, store, operators, is_unreadable)) return Dialect::Lpad;
  if (!is_unreadable) return Dialect::ProbLog;
  if (has_line(text, "prob ", any)) return Dialect::Icl;
  if (has_line(text, "potential", any) && has_line(text, "node ", any)) return Dialect::Hugin;
  if (has_line(text, "probability", any) && has_line(text, "variable ", any)) return Dialect::Bif;
  return has_line(text, "#",
                  [](std::string_view rest) {
                    return mentions(rest, {"dk", "av"});
                  })
             ? Dialect::Datalog
             : Dialect::ProbLog;
}

std::optional<Translated> translate(const Source& source, Dialect dialect, Store& store, const Operators& operators) {
  if (dialect == Dialect::ProbLog &&
      !(mentions(source.text, {"repeated"}) &&
        (mentions(source.text, {":- repeated", ":-repeated"}) || has_directive(source.text, {"repeated"}))))
    return std::nullopt;
  Translation translation(source, store, operators);
  switch (dialect) {
    case Dialect::ProbLog: translation.each_clause([&](Term clause) { translation.add(clause); }); break;
    case Dialect::Lpad: translate_lpad(translation); break;
    case Dialect::ProbLog1: translate_problog1(translation); break;
    case Dialect::Prism: translate_prism(translation); break;
    case Dialect::Icl: translate_icl(translation); break;
    case Dialect::Datalog: translate_datalog(translation); break;
    case Dialect::Hugin: translate_hugin(translation); break;
    case Dialect::Bif: translate_bif(translation); break;
    case Dialect::XmlBif:
    case Dialect::Xdsl:
    case Dialect::Uai: translation.fail("haply cannot read this format of networks");
  }
  std::vector<Term> trial_functors = number_trials(translation);
  return Translated{std::move(translation.sentences), std::move(trial_functors)};
}

}  // namespace haply
