#include "table_use.hpp"

#include "base/lists.hpp"
#include "base/text_file.hpp"
#include "dialect/translation.hpp"
#include "syntax/skimmer.hpp"

namespace haply {
namespace {

class UseFinder {
 public:
  UseFinder(Program& program, Symbol name) : program_(program), store_(program.store), name_(name) {}

  void read(std::string_view text) {
    constexpr std::size_t kMostClauses = 2000;
    const std::string_view name = store_.text(name_);
    Skimmer skimmer(text);
    for (std::optional<Outline> outline; clause_count_ < kMostClauses && (outline = skimmer.next());) {
      const std::string_view clause = text.substr(outline->start, outline->end - outline->start);
      store_.budget().spend(1 + clause.size() / 16);
      const bool is_flat_fact = outline->neck == outline->end && clause.find('(') == clause.rfind('(');
      if (is_flat_fact || (clause.find(name) == std::string_view::npos && !clause.starts_with("query(") &&
                           !clause.starts_with("evidence(")))
        continue;
      ++clause_count_;
      try {
        note_clause(Parser(store_, program_.operators, "", clause).only().term);
      } catch (const Error& error) {  // It is in another dialect, or the loader will report it.
        if (error.kind() != ErrorKind::Syntax) throw;
      }
    }
  }

  TableUse finish() {
    for (const std::size_t arity : defined_) use_.arities.erase(arity);
    return std::move(use_);
  }

 private:
  void note_clause(Term clause) {
    const auto [head, body] = is_directive(clause) ? std::pair(sym::kTrue, clause[0]) : head_and_body(clause);
    const bool asks =
        head.is(sym::of("query"), 1) || head.is(sym::of("evidence"), 1) || head.is(sym::of("evidence"), 2);
    for (const Term atom : head_atoms(head)) {
      if (atom.is_compound() && atom.name() == name_ && body != sym::kTrue) defined_.insert(atom.arity());
      note_terms({atom.arguments().begin(), atom.arguments().end()}, asks);
    }
    note_terms({body}, false);
  }

  void note_terms(std::vector<Term> terms, bool asks) {
    while (!terms.empty()) {
      const Term term = terms.back();
      terms.pop_back();
      if (!term.is_compound()) continue;
      store_.budget().spend(term.arity());
      const bool is_call = term.name() == name_;
      if (is_call) use_.arities.insert(term.arity());
      for (Id i = 0; i < term.arity(); ++i) {
        terms.push_back(term[i]);
        if (is_call || asks) note_constant(term[i], is_call ? i : TableUse::kAsked);
      }
    }
  }

  void note_constant(Term term, std::size_t place) {
    if (term.is_integer()) use_.whole_places.insert(place);
    if (term.is_float()) use_.decimal_places.insert(place);
    if (term.is_atom()) (place == TableUse::kAsked ? use_.asked_atoms : use_.atoms).emplace(store_.text(term));
  }

  Program& program_;
  Store& store_;
  Symbol name_;
  TableUse use_;
  std::set<std::size_t> defined_;
  std::size_t clause_count_ = 0;
};

}  // namespace

TableUse use_of_table(Program& program, const Loader& loader, Position directive, Symbol name) {
  UseFinder finder(program, name);
  std::vector<const Source*> sources;
  for (const ModelText& text : program.texts) sources.push_back(text.source);
  if (directive != kNowhere && !contains(sources, &program.sources.at(directive)))
    sources.push_back(&program.sources.at(directive));
  for (const Source* source : sources) finder.read(source->text);
  for (std::string& bytes : loader.upcoming_texts ? loader.upcoming_texts() : std::vector<std::string>()) {
    try {
      finder.read(decode_text(std::move(bytes), ""));
    } catch (const Error& error) {  // It is packed, or the loader will report it.
      if (error.kind() != ErrorKind::File) throw;
    }
  }
  return finder.finish();
}

}  // namespace haply
