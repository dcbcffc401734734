#pragma once

#include "exact.hpp"
#include "exact/diagrams/well_founded.hpp"
#include "grounder/grounder.hpp"

namespace haply {

[[noreturn]] void refuse_loop(const Program& program, const UndefinedAtom& undefined);
[[noreturn]] void refuse_evidence(const Program& program, const Grounding& grounding);

/// Turns what is thrown about a ground program into errors about the program that it came from.
template <typename Work>
auto in_users_terms(const Program& program, const Grounding& grounding, Work work) {
  try {
    return work();
  } catch (const UndefinedAtom& undefined) {
    refuse_loop(program, undefined);
  } catch (const ImpossibleEvidence&) {
    refuse_evidence(program, grounding);
  }
}

/// Exact inference, with errors in the terms of the user's program.
Marginals infer_exactly(Program& program, const Grounding& grounding, ExactOptions options);

}  // namespace haply
