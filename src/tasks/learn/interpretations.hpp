#pragma once

#include "tasks/context.hpp"

namespace haply {

/// The examples of `lfi`.
struct Interpretations {
  std::vector<Subject> atoms;  ///< Each where it was first seen.
  Lists<Literal> examples;     ///< Their literals are of places among `atoms`, and sorted.
  std::vector<Position> positions;
};

/// The model's own evidence is part of each example, or the one example if there is no other.
Interpretations read_interpretations(Context& context, const LfiOptions& options);

}  // namespace haply
