#pragma once

#include "base/sources.hpp"
#include "haply/dialect.hpp"
#include "syntax/parser.hpp"

namespace haply {

/// From the suffix of the name, or else from what only one system would write.
Dialect recognise_dialect(const Source& source, Store& store, const Operators& operators);

struct Translated {
  std::vector<Sentence> sentences;   ///< Each at the offset of the user's text that it comes from.
  std::vector<Term> trial_functors;  ///< The predicates that make repeated trials, each of which starts at the first.
};

/// The text as core clauses. Nothing if it is such already.
std::optional<Translated> translate(const Source& source, Dialect dialect, Store& store, const Operators& operators);

}  // namespace haply
