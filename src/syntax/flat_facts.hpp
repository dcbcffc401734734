#pragma once

#include <optional>
#include <vector>

#include "syntax/lexer.hpp"

namespace haply {

/// Such as `0.5::edge(a,'B',3).`
struct FlatFact {
  Term functor;
  std::span<const Term> arguments;
  std::optional<double> probability;
  std::size_t offset;
  std::size_t end;
};

/// Reads the clauses that large files are made of. Unlike the parser, it stores only their arguments.
///
/// This is the shortcut "flat-facts". Its condition: the tokens are `[Float ::] name(Constant, ...)` and a full stop,
/// with a label of at most 1. A name or a constant between a bracket or comma and the next is no operator's use,
/// whatever operators there are, so the parser would read the same. The loader adds that the functor means no more than
/// a fact.
class FlatFactReader {
 public:
  FlatFactReader(Store& store, std::string_view text) : store_(store), text_(text), lexer_(store, "", text) {}

  /// The clause after an offset, if it is a flat fact. It is valid until the next call.
  std::optional<FlatFact> read(std::size_t offset);

 private:
  std::optional<FlatFact> scan(std::size_t offset);
  void prefetch_from(std::size_t offset);

  Store& store_;
  std::string_view text_;
  Lexer lexer_;
  std::vector<Term> arguments_;
  std::vector<std::string_view> words_;
  std::size_t prefetched_ = 1 << 16;
};

}  // namespace haply
