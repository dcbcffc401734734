#include <fmt/core.h>

#include <map>

#include "dialect/translation.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

/// Facts that agree on their disjointness key, the arguments marked `dk`, exclude each other.
class DatalogTranslator {
 public:
  explicit DatalogTranslator(Translation& translation)
      : t_(translation), lexer_(t_.store, t_.source.name, t_.source.text) {}

  void run() {
    std::vector<std::pair<Term, Sentence>> clauses;
    for (Token token = lexer_.scan(0); token.kind != Token::Kind::TextEnd; token = lexer_.scan(token.end())) {
      const bool is_key = token.text == "#";
      const bool is_label = token.kind == Token::Kind::Constant && token.value.is_number();
      std::optional<Sentence> clause = Parser(t_.store, t_.operators, t_.source.name, t_.source.text,
                                              is_key || is_label ? token.end() : token.offset)
                                           .next();
      if (!clause) t_.fail_at(token.offset, "the text ends where a clause should follow");
      clause->offset = token.offset;
      is_key ? declare(*clause) : void(clauses.emplace_back(is_label ? token.value : Term(), *clause));
      while (token.kind != Token::Kind::ClauseEnd && token.kind != Token::Kind::TextEnd)
        token = lexer_.scan(token.end());
    }
    for (const auto& [label, clause] : clauses) add(label, clause);
    for (const auto& [place, heads] : alternatives_)
      t_.sentences[place].term = join_operands(t_.store, sym::of(";"), heads);
  }

 private:
  void declare(const Sentence& declaration) {
    const auto is_role = [&](Term role) { return t_.is(role, "dk", 0) || t_.is(role, "av", 0); };
    if (!declaration.term.is_compound() || !std::ranges::all_of(declaration.term.arguments(), is_role))
      t_.fail_at(declaration.offset, "each argument after # must be dk or av");
    if (contains(declaration.term.arguments(), t_.store.atom("av")))
      keys_[declaration.term.principal()] = declaration.term;
  }

  void add(Term label, const Sentence& clause) {
    t_.enter(clause);
    const auto [head, written_body] = head_and_body(clause.term);
    const Term body = join_operands(t_.store, sym::kComma, operands_of(t_.store.symbol("&"), written_body));
    const auto key = keys_.find(head.principal());
    if (!label || key == keys_.end()) return t_.add_rule(label ? t_.make("::", {label, head}) : head, body);
    if (body != sym::kTrue || !head.is_constant())
      t_.fail(fmt::format("haply has disjointness keys only for ground facts, and {} is none", t_.show(head)));
    std::vector<Term> values(head.arguments().begin(), head.arguments().end());
    for (Id i = 0; i < values.size(); ++i) values[i] = t_.is(key->second[i], "dk", 0) ? values[i] : sym::kNil;
    const auto [entry, is_new] = places_.emplace(t_.store.compound(head.name(), values), t_.sentences.size());
    if (is_new) t_.add(head);
    alternatives_[entry->second].push_back(t_.make("::", {label, head}));
  }

  Translation& t_;
  Lexer lexer_;
  std::map<Term, Term> keys_;
  std::map<Term, std::size_t> places_;
  std::map<std::size_t, std::vector<Term>> alternatives_;
};

}  // namespace

void translate_datalog(Translation& translation) { DatalogTranslator(translation).run(); }

}  // namespace haply
