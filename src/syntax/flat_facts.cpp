#include "syntax/flat_facts.hpp"

namespace haply {

std::optional<FlatFact> FlatFactReader::read(std::size_t offset) {
  if (offset >= prefetched_) prefetch_from(offset);
  try {
    return scan(offset);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Syntax) throw;
    return std::nullopt;  // The parser will report it.
  }
}

std::optional<FlatFact> FlatFactReader::scan(std::size_t offset) {
  const auto is_name = [](const Token& token) {
    return token.kind == Token::Kind::QuotedName ||
           (token.kind == Token::Kind::Name && !is_symbol_character(token.text[0]));
  };
  Token token = lexer_.scan(offset);
  FlatFact fact{.offset = token.offset};
  if (token.kind == Token::Kind::Constant) {
    if (!token.value.is_float() || token.value.float_value() > 1) return std::nullopt;
    fact.probability = token.value.float_value();
    token = lexer_.scan(token.end());
    if (token.text != "::") return std::nullopt;
    token = lexer_.scan(token.end());
  }
  if (!is_name(token) || lexer_.at(token.end()) != '(') return std::nullopt;
  const Symbol name = token.value.name();
  arguments_.clear();
  token = lexer_.scan(token.end());
  do {
    const Token argument = lexer_.scan(token.end());
    if (!is_name(argument) && argument.kind != Token::Kind::Constant) return std::nullopt;
    arguments_.push_back(argument.value);
    token = lexer_.scan(argument.end());
  } while (token.is(',') && arguments_.size() < Term::kLargestArity);
  if (!token.is(')') || (token = lexer_.scan(token.end())).kind != Token::Kind::ClauseEnd) return std::nullopt;
  store_.budget().spend(4 * arguments_.size());
  fact.functor = Term::functor(name, size_of(arguments_));
  fact.arguments = arguments_;
  fact.end = token.end();
  return fact;
}

// It only guesses where arguments are: a wrong guess costs time alone.
void FlatFactReader::prefetch_from(std::size_t offset) {
  constexpr std::size_t kBytesAhead = 1024;
  prefetched_ = std::min(text_.size(), offset + kBytesAhead);
  words_.clear();
  for (std::size_t at = offset, start = offset; at < prefetched_; ++at) {
    const char mark = text_[at];
    if ((mark == ',' || mark == ')' || mark == '\'') && at > start) words_.push_back(text_.substr(start, at - start));
    if (mark == ',' || mark == '(' || mark == ' ' || mark == '\'') start = at + 1;
  }
  store_.prefetch_symbols(words_);
}

}  // namespace haply
