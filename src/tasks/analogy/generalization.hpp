#pragma once

#include <functional>

#include "grounder/grounder.hpp"
#include "proofs/partial_world.hpp"

namespace haply {

/// The likeliest proof of a literal of a grounder's program, in its atoms; nothing if it has none.
std::optional<GroundProof> likeliest_proof(Extractor& extractor, Literal literal, Budget& budget);

struct Explanation {
  Term head;
  std::vector<Term> body;
  Real probability;  ///< The product over the examples of their likeliest proofs of this shape.
};

struct ExplainedExample {
  Term goal;
  Cost least;  ///< Of its likeliest proof of any shape.
  Id length;   ///< The facts of that proof.
};

/// Probabilistic explanation-based learning: the likeliest proof shape that the examples share, cut at the operational
/// predicates. With none given, those are the predicates that have only facts.
std::optional<Explanation> generalize(Engine& engine, std::span<const ExplainedExample> examples,
                                      std::span<const Term> operational);

}  // namespace haply
