#pragma once

#include "base/id_table.hpp"
#include "term/term.hpp"

namespace haply {

/// Numbers distinct constants from 0, in the order they are first seen. Atoms need no hashing.
class TermNumbering {
 public:
  Id insert(Term term) {
    Id number = kNone;
    if (term.is_atom()) {
      if (term.name() >= atoms_.size()) atoms_.resize(term.name() + term.name() / 2 + 1, kNone);
      number = atoms_[term.name()] = std::min(atoms_[term.name()], size());
    } else {
      number = others_.insert(mix(0, term.bits()), size(), [&](Id known) { return terms_[known] == term; });
    }
    if (number == size()) terms_.push_back(term);
    return number;
  }
  [[nodiscard]] Id find(Term term) const {
    if (term.is_atom()) return term.name() < atoms_.size() ? atoms_[term.name()] : kNone;
    return others_.find(mix(0, term.bits()), [&](Id known) { return terms_[known] == term; });
  }
  [[nodiscard]] Id size() const { return size_of(terms_); }
  Term operator[](Id number) const { return terms_[number]; }

 private:
  std::vector<Term> terms_;
  std::vector<Id> atoms_;  ///< By symbol.
  IdTable others_;
};

}  // namespace haply
