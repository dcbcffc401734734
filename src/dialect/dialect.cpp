#include "dialect/dialect.hpp"

#include "syntax/skimmer.hpp"

namespace haply {
namespace {

bool declares_trials(std::string_view text) {
  if (text.find("repeated") == std::string_view::npos) return false;
  Skimmer skimmer(text);
  while (const std::optional<Outline> clause = skimmer.next()) {
    if (clause->neck == clause->start && mentions(text.substr(clause->start, clause->end - clause->start), "repeated"))
      return true;
  }
  return false;
}

}  // namespace

std::optional<Translated> translate(const Source& source, Dialect dialect, Store& store, const Operators& operators,
                                    const TranslationHost& host) {
  if (dialect == Dialect::ProbLog && !declares_trials(source.text)) return std::nullopt;
  Translation translation(source, store, operators, host);
  switch (dialect) {
    case Dialect::ProbLog: translation.each_clause([&](Term clause) { translation.add(clause); }); break;
    case Dialect::Lpad: translate_lpad(translation); break;
    case Dialect::ProbLog1: translate_problog1(translation); break;
    case Dialect::Prism: translate_prism(translation); break;
    case Dialect::Icl: translate_icl(translation); break;
    case Dialect::Datalog: translate_datalog(translation); break;
    case Dialect::Hugin: translate_hugin(translation); break;
    case Dialect::Bif: translate_bif(translation); break;
    case Dialect::XmlBif: translate_xmlbif(translation); break;
    case Dialect::Xdsl: translate_xdsl(translation); break;
    case Dialect::Uai: translate_uai(translation); break;
  }
  std::vector<Term> trial_functors = number_trials(translation);
  return Translated{std::move(translation.sentences), std::move(trial_functors), translation.network,
                    std::move(translation.map_queries)};
}

}  // namespace haply
