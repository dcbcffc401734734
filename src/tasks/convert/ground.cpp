#include "ground/passes/simplify.hpp"
#include "ground/passes/unroll.hpp"
#include "grounder/listing.hpp"
#include "tasks/context.hpp"
#include "tasks/tasks.hpp"
#include "tasks/text/graphviz.hpp"

namespace haply {

std::string run_ground(Context& context, const GroundOptions& options) {
  Budget& budget = context.budget;
  const bool is_cnf = options.format == GroundFormat::Cnf;
  Goals goals = context.goals(options.question);
  goals.keeps_proofs = true;
  Grounding grounding = context.ground(goals, Labels::Probabilities, options.keeps_certain_facts);
  const Budget::Activity activity(budget, [] { return "writing the ground program"; });
  Problem& problem = grounding.problem;
  problem = options.keeps_certain_facts ? Extractor(problem.program).extract(problem.queries, problem.evidence)
                                        : propagate(problem, Preserving::Worlds, budget);
  if (options.unrolls_loops || is_cnf) problem = unroll_loops(problem, budget);
  const Listing listing(context.engine.program, grounding);
  if (is_cnf) return listing.as_cnf(options.names_variables);
  if (options.format == GroundFormat::Prolog) return listing.as_prolog();
  if (options.format == GroundFormat::Internal) return listing.as_table();
  return options.format == GroundFormat::Dot ? listing.as_dot() : svg_of(listing.as_dot(), budget);
}

}  // namespace haply
