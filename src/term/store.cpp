// Hash consing: a term's arguments are stored before it is, so two stored terms are variants just if they are one word.
// `f(X,Y,X)` and `f(A,B,A)` both become `f(0,1,0)`, with numbered variables.
#include "term/store.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>

#include "term/walk.hpp"

namespace haply {

Store::Store(Budget& budget) : budget_(budget) {
  symbol_ids_.reserve(1024);
  stored_ids_.reserve(2048);
  for (const std::string_view known : sym::kKnown) symbol(known);
}

void* Store::allocate(std::size_t bytes) {
  const std::size_t words = (bytes + 7) / 8;
  if (words > free_.size()) {
    const std::size_t size = std::max(words, std::size_t{1} << std::min<std::size_t>(13 + blocks_.size(), 20));
    free_ = {blocks_.emplace_back(std::make_unique_for_overwrite<std::uint64_t[]>(size)).get(), size};
  }
  void* memory = free_.data();
  free_ = free_.subspan(words);
  return memory;
}

Symbol Store::symbol(std::string_view text) {
  const Symbol found = symbol_ids_.insert(std::hash<std::string_view>()(text), size_of(texts_),
                                          [&](Symbol known) { return texts_[known] == text; });
  if (found == texts_.size()) {
    char* copy = static_cast<char*>(allocate(text.size() + 1));
    std::copy(text.begin(), text.end(), copy);
    copy[text.size()] = '\0';
    texts_.emplace_back(copy, text.size());
    budget_.spend(text.size() / 16);
  }
  return found;
}

void Store::prefetch_symbols(std::span<const std::string_view> texts) const {
  constexpr std::size_t kFewSymbols = 1 << 14;
  constexpr std::size_t kAtOnce = 64;
  for (std::size_t first = 0; texts_.size() > kFewSymbols && first < texts.size(); first += kAtOnce) {
    const std::size_t count = std::min(kAtOnce, texts.size() - first);
    std::array<std::uint64_t, kAtOnce> hashes{};
    std::array<Symbol, kAtOnce> likely{};
    for (std::size_t i = 0; i < count; ++i)
      symbol_ids_.prefetch(hashes[i] = std::hash<std::string_view>()(texts[first + i]));
    for (std::size_t i = 0; i < count; ++i) {
      likely[i] = std::min(symbol_ids_.find(hashes[i], [](Symbol) { return true; }), size_of(texts_) - 1);
      __builtin_prefetch(&texts_[likely[i]]);
    }
    for (std::size_t i = 0; i < count; ++i) __builtin_prefetch(texts_[likely[i]].data());
  }
}

Term Store::box(Box value) {
  const Id found =
      stored_ids_.insert(mix(static_cast<std::uint64_t>(value.kind), value.payload), size_of(stored_), [&](Id id) {
        const Term known = stored_[id];
        return known.tag() == Term::Tag::Boxed && known.box().kind == value.kind &&
               known.box().payload == value.payload;
      });
  if (found == stored_.size()) {
    stored_.push_back(Term::pointing(Term::Tag::Boxed, new (allocate(sizeof(Box))) Box(value)));
  }
  return stored_[found];
}

Term Store::compound(Symbol name, std::span<const Term> arguments) {
  const Term functor = Term::functor(name, size_of(arguments));
  if (arguments.empty()) return functor;
  std::uint64_t hash = functor.bits();
  for (const Term argument : arguments) hash = mix(hash, argument.bits());
  const Id found = stored_ids_.insert(hash, size_of(stored_), [&](Id id) {
    const Term known = stored_[id];
    return known.principal() == functor &&
           std::equal(arguments.begin(), arguments.end(), known.cell() + 1, std::equal_to<>());
  });
  if (found == stored_.size()) {
    auto* cells = static_cast<Term*>(allocate((arguments.size() + 1) * sizeof(Term)));
    cells[0] = functor;
    std::copy(arguments.begin(), arguments.end(), cells + 1);
    const bool ground = std::all_of(arguments.begin(), arguments.end(), [](Term term) { return term.is_constant(); });
    stored_.push_back(Term::pointing(ground ? Term::Tag::Ground : Term::Tag::Open, cells));
  }
  return stored_[found];
}

Term Store::list(std::span<const Term> items, Term tail) {
  for (std::size_t i = items.size(); i-- > 0;) tail = compound(sym::of("."), {items[i], tail});
  return tail;
}

Term join_operands(Store& store, Symbol name, std::span<const Term> operands) {
  Term joined = operands.back();
  for (std::size_t i = operands.size() - 1; i-- > 0;) joined = store.compound(name, {operands[i], joined});
  return joined;
}

Term Store::extend(Term callable, std::initializer_list<Term> more) {
  std::vector<Term> arguments(callable.arguments().begin(), callable.arguments().end());
  arguments.insert(arguments.end(), more);
  return compound(callable.name(), arguments);
}

Term Store::intern(Term term) {
  std::vector<Term> variables;
  return intern(term, variables);
}

Term Store::intern(Term term, std::vector<Term>& variables) {
  term = term.follow();
  if (term.is_reference()) return intern(sym::kTuple, std::span(&term, 1), variables)[0];
  return term.tag() == Term::Tag::Compound ? intern(term.name(), term.arguments(), variables) : term;
}

Term Store::intern(Symbol name, std::span<const Term> arguments, std::vector<Term>& variables) {
  // A variable holds its number for as long as the walk lasts.
  const VariableMarks marks(variables);
  CycleWatch watch(budget_, arguments);
  finished_.clear();
  pending_.clear();
  Pending current{arguments.data(), arguments.data() + arguments.size(), name, size_of(arguments)};
  while (true) {
    if (current.next == current.end) {
      const Term stored = compound(current.name, std::span<const Term>(finished_).last(current.arity));
      if (pending_.empty()) return stored;
      finished_.resize(finished_.size() - current.arity);
      finished_.push_back(stored);
      current = pending_.back();
      pending_.pop_back();
      continue;
    }
    const Term term = current.next++->follow();
    if (term.tag() == Term::Tag::Compound) {
      watch.step();
      pending_.push_back(current);
      current = {term.cell() + 1, term.cell() + 1 + term.arity(), term.name(), term.arity()};
    } else {
      finished_.push_back(term.is_reference() ? marks.mark(term) : term);
    }
  }
}

}  // namespace haply
