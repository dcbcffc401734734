#pragma once

#include <memory>

#include "prolog/services.hpp"

namespace haply {

struct Context;

/// What the machine of a model may call upwards. The context need not be complete yet.
std::unique_ptr<Services> services_of(Context& context);

}  // namespace haply
