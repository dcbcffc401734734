#include "inspection.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/invariant.hpp"

namespace haply {
namespace {

void check_choices(const GroundProgram& program) {
  std::size_t outcome_count = 0;
  for (Id choice = 0; choice < program.choice_count(); ++choice) {
    const auto [first, count, origin] = program.choice(choice);
    HAPLY_ASSERT(first > 0 && count > 0 && first + count <= program.atom_count(), "a choice has outcomes");
    for (Id outcome = first; outcome < first + count; ++outcome) {
      const Atom& atom = program.atom(outcome);
      HAPLY_ASSERT(atom.choice == choice, "the outcomes of a choice are consecutive");
      HAPLY_ASSERT(atom.first_rule == kNone, "no rule derives an outcome");
      HAPLY_ASSERT(atom.weight >= 0 && std::isfinite(atom.weight), "a weight is finite and not negative");
    }
    outcome_count += count;
  }
  for (Id atom = 0; atom < program.atom_count(); ++atom) outcome_count -= program.atom(atom).is_outcome() ? 1 : 0;
  HAPLY_ASSERT(outcome_count == 0, "every outcome belongs to its choice");
}

}  // namespace

void check_problem(const Problem& problem, bool is_tidy) {
  const GroundProgram& program = problem.program;
  const auto check_literals = [&](std::span<const Literal> literals) {
    for (const Literal literal : literals) HAPLY_ASSERT(literal.atom() < program.atom_count(), "a literal has an atom");
  };
  check_choices(program);
  check_literals(problem.queries);
  check_literals(problem.evidence);
  HAPLY_ASSERT(program.atom(0).first_rule != kNone && (*program.bodies(0)).empty(), "atom 0 is true");
  for (Id atom = 1; atom < program.atom_count(); ++atom) {
    for (const auto body : program.bodies(atom)) {
      check_literals(body);
      if (!is_tidy) continue;
      std::vector<Literal> distinct(body.begin(), body.end());
      sort_unique(distinct);
      HAPLY_ASSERT(distinct.size() == body.size(), "a tidy body has no repeat");
      HAPLY_ASSERT(std::ranges::none_of(body, &Literal::is_constant), "a tidy body has no constant");
    }
  }
}

std::string text_of(const Problem& problem, const Display& display) {
  const GroundProgram& program = problem.program;
  const auto name = [&](Literal literal) -> std::string {
    if (literal.is_constant()) return literal == kAlways ? "true" : "fail";
    const Term own = program.atom(literal.atom()).name;
    return fmt::format("{}{}#{}", literal.negated() ? "\\+" : "", own ? display.text_of_term(own.bits()) : "",
                       literal.atom());
  };
  std::string text;
  for (Id choice = 0; choice < program.choice_count(); ++choice) {
    const auto [first, count, origin] = program.choice(choice);
    for (Id outcome = first; outcome < first + count; ++outcome) {
      text += fmt::format("{}::{}{}", program.atom(outcome).weight, name(Literal::of(outcome)),
                          outcome + 1 < first + count ? "; " : ".\n");
    }
  }
  for (Id atom = 1; atom < program.atom_count(); ++atom) {
    for (const auto body : program.bodies(atom)) {
      text += name(Literal::of(atom));
      for (const Literal& literal : body) text += (&literal == body.data() ? " :- " : ", ") + name(literal);
      text += ".\n";
    }
  }
  for (const Literal literal : problem.queries) text += fmt::format("query({}).\n", name(literal));
  for (const Literal literal : problem.evidence) text += fmt::format("evidence({}).\n", name(literal));
  return text;
}

}  // namespace haply
