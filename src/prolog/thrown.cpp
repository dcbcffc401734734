#include "thrown.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "program/analysis/flatten.hpp"

namespace haply {
namespace {

[[noreturn]] void raise_mismatch(Program& program, std::string_view error, std::string_view expected, Term culprit) {
  if (culprit.follow().is_reference()) raise_instantiation(program);
  Store& store = program.store;
  culprit = store.intern(culprit);
  std::string words(expected);
  std::replace(words.begin(), words.end(), '_', ' ');
  raise(program, store.compound(error, {store.atom(expected), culprit}), ErrorKind::Type,
        fmt::format("{} expected, but found {}", words, program.show(culprit)));
}

}  // namespace

void raise(Program& program, Term formal, ErrorKind kind, std::string message) {
  std::vector<Id> variables;
  count_variables(program.store.budget(), formal, variables);
  const Term ball = program.store.compound(sym::of("error"), {formal, Term::numbered(variables.size())});
  throw Thrown{ball, kind, std::move(message)};
}

void raise_instantiation(Program& program) {
  raise(program, program.store.atom("instantiation_error"), ErrorKind::Instantiation,
        "a variable is still unbound where its value is needed");
}

void raise_type(Program& program, std::string_view expected, Term culprit) {
  raise_mismatch(program, "type_error", expected, culprit);
}

void raise_domain(Program& program, std::string_view domain, Term culprit) {
  raise_mismatch(program, "domain_error", domain, culprit);
}

void raise_evaluation(Program& program, std::string_view cause, std::string message) {
  raise(program, program.store.compound("evaluation_error", {program.store.atom(cause)}), ErrorKind::Arithmetic,
        std::move(message));
}

void refuse(const std::string& message) { throw Error(ErrorKind::Unsupported, message); }

}  // namespace haply
