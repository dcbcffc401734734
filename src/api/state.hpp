#pragma once

#include "tasks/context.hpp"

namespace haply {

struct Model::State : Context {
  using Context::Context;
};

}  // namespace haply
