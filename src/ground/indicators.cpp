#include "ground/indicators.hpp"

#include <array>

namespace haply {

void tie_indicators(Problem& problem, Id first_origin) {
  GroundProgram& program = problem.program;
  for (const Literal query : std::exchange(problem.queries, {})) {
    const Id indicator = program.add_choice(std::array{Outcome{{}, 0.5}, Outcome{{}, 0.5}}, kNowhere, first_origin);
    first_origin += 2;
    const Id agrees = program.add_atom();
    program.add_rule(agrees, std::array{query, Literal::of(indicator)});
    program.add_rule(agrees, std::array{~query, Literal::of(indicator + 1)});
    problem.evidence.push_back(Literal::of(agrees));
  }
}

}  // namespace haply
