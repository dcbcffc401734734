#pragma once

#include "base/random.hpp"
#include "engine.hpp"

namespace haply {

/// Whether a label such as `normal(0,1)` gives its head a value, rather than a probability.
bool is_distribution(const Store& store, Term label);

/// The label is stored and ground.
Term draw_value(Engine& engine, Term label, Random& random, Position position);

}  // namespace haply
