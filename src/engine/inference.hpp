#pragma once

#include "compile/exact.hpp"
#include "engine/grounder.hpp"

namespace haply {

/// Exact inference, with errors in the terms of the user's program.
Marginals infer_exactly(Program& program, const Grounding& grounding, ExactOptions options);

}  // namespace haply
