#pragma once

#include <deque>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/budget.hpp"
#include "base/id_table.hpp"
#include "term/symbols.hpp"
#include "term/term.hpp"

namespace haply {

/// Owns the symbols and the stored terms of one model. Nothing in it moves or is freed before it is.
class Store {
 public:
  explicit Store(Budget& budget);

  Symbol symbol(std::string_view text);
  /// A new symbol that is written as this one is, but differs from it and from all that can be read.
  Symbol twin(Symbol symbol) {
    texts_.push_back(text(symbol));
    return size_of(texts_) - 1;
  }
  /// Fetches into the cache what `symbol` will read for these texts, so that the waits for memory overlap.
  void prefetch_symbols(std::span<const std::string_view> texts) const;
  [[nodiscard]] std::string_view text(Symbol symbol) const { return texts_[symbol]; }
  /// The characters of an atom or a string, or the name of a compound.
  [[nodiscard]] std::string_view text(Term term) const {
    return text(term.is_string() ? static_cast<Symbol>(term.box().payload) : term.name());
  }

  Term atom(std::string_view text) { return Term::atom(symbol(text)); }
  Term string(std::string_view text) { return box({Box::Kind::String, symbol(text)}); }
  Term real(double value) { return box({Box::Kind::Float, __builtin_bit_cast(std::uint64_t, value)}); }
  Term box(Box value);

  /// The arguments are stored terms. With none, the result is an atom.
  Term compound(Symbol name, std::span<const Term> arguments);
  Term compound(Symbol name, std::initializer_list<Term> arguments) {
    return compound(name, std::span(arguments.begin(), arguments.size()));
  }
  Term compound(std::string_view name, std::initializer_list<Term> arguments) {
    return compound(symbol(name), arguments);
  }
  Term list(std::span<const Term> items, Term tail = sym::kNil);
  /// The callable term with more arguments at its end.
  Term extend(Term callable, std::initializer_list<Term> more);

  /// The stored form of a heap term, so that variants become equal words.
  /// Its variables are appended to `variables`, and numbered by their place there.
  Term intern(Term term, std::vector<Term>& variables);
  Term intern(Term term);
  /// The stored form of the compound that a name and heap arguments would make.
  Term intern(Symbol name, std::span<const Term> arguments, std::vector<Term>& variables);

  [[nodiscard]] Budget& budget() const { return budget_; }

 private:
  void* allocate(std::size_t bytes);

  struct Pending {
    const Term* next;
    const Term* end;
    Symbol name;
    Id arity;
  };

  Budget& budget_;
  std::vector<std::unique_ptr<std::uint64_t[]>> blocks_;
  std::span<std::uint64_t> free_;
  std::vector<std::string_view> texts_;
  IdTable symbol_ids_;
  std::vector<Term> stored_;
  IdTable stored_ids_;
  std::vector<Pending> pending_;
  std::vector<Term> finished_;
};

/// One or more stored terms joined by a right-associative operator.
Term join_operands(Store& store, Symbol name, std::span<const Term> operands);

}  // namespace haply
