#include "simplify.hpp"

#include <array>

#include "base/pass_list.hpp"
#include "factor_cubes.hpp"
#include "ground/inspection.hpp"
#include "read_once.hpp"

namespace haply {

using PassFunction = std::optional<Problem>(const Problem& problem, const Recursion& recursion, Budget& budget);

#define HAPLY_DECLARE_PASS(function, name, preserved, description) PassFunction function;
HAPLY_SIMPLIFYING_PASSES(HAPLY_DECLARE_PASS)  // NOLINT(readability-redundant-declaration)
#undef HAPLY_DECLARE_PASS

namespace {

struct SimplifyingPass {
  PassFunction* run;
  std::string_view name;
  Preserving preserved;
};

#define HAPLY_LIST_PASS(function, name, preserved, description) SimplifyingPass{function, name, Preserving::preserved},
constexpr std::array kSimplifyingPasses{HAPLY_SIMPLIFYING_PASSES(HAPLY_LIST_PASS)};
#undef HAPLY_LIST_PASS

}  // namespace

Problem simplify(const Problem& problem, Preserving preserving, Budget& budget) {
  const auto tidied = [&](const Problem& rough) {
    if (checks_stages()) check_problem(rough, false);
    Problem tidy = propagate(rough, preserving, budget);
    if (checks_stages()) check_problem(tidy, true);
    return tidy;
  };
  std::optional<Problem> smaller = factor_cubes(problem, budget);
  if (!smaller && preserving == Preserving::Answers) smaller = weigh_read_once_parts(problem, budget);
  Problem simple = tidied(smaller ? *smaller : problem);
  Recursion recursion(simple.program);
  for (const SimplifyingPass& pass : kSimplifyingPasses) {
    if (recursion.worst() == Recursion::Kind::None) break;
    if (preserving == Preserving::Worlds && pass.preserved != Preserving::Worlds) continue;
    if (!budget.shortcuts.allows(pass.name)) continue;
    if (const std::optional<Problem> rewritten = pass.run(simple, recursion, budget)) {
      budget.shortcuts.note(pass.name);
      simple = tidied(*rewritten);
      recursion = Recursion(simple.program);
    }
  }
  return simple;
}

Problem substitute(const Problem& problem, const std::vector<Id>& replacements) {
  const auto replaced = [&](std::span<const Literal> literals) {
    std::vector<Literal> result;
    result.reserve(literals.size());
    for (const Literal literal : literals)
      result.push_back(Literal::of(replacements[literal.atom()], literal.negated()));
    return result;
  };
  Problem result{problem.program.without_rules(), replaced(problem.queries), replaced(problem.evidence)};
  for (Id atom = 1; atom < problem.program.atom_count(); ++atom) {
    for (const auto body : problem.program.bodies(atom)) result.program.add_rule(atom, replaced(body));
  }
  return result;
}

std::vector<Id> count_uses(const Problem& problem) {
  const GroundProgram& program = problem.program;
  std::vector<Id> uses(program.choice_count());
  const auto count = [&](std::span<const Literal> literals) {
    for (const Literal literal : literals) {
      if (const Atom& atom = program.atom(literal.atom()); atom.is_outcome()) ++uses[atom.choice];
    }
  };
  count(problem.queries);
  count(problem.evidence);
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    for (const auto body : program.bodies(atom)) count(body);
  }
  return uses;
}

}  // namespace haply
