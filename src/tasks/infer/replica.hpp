#pragma once

#include <memory>

#include "tasks/context.hpp"

namespace haply {

/// A second model for another thread, as an engine cannot be shared. It writes nothing while it loads.
struct Replica {
  std::string output;
  std::string diagnostics;
  std::unique_ptr<Context> context;
  Goals goals;
};

/// Whether a world can be run without the worlds before it, the caller's functions and its budget.
bool can_be_replicated(const Engine& engine);

/// Reads the model's texts again and copies the facts that came from elsewhere. Then it compares the two clause by
/// clause, and gives null if they differ, as they do after a query has changed the database.
std::unique_ptr<Replica> replicate(Context& original, const Goals& goals);

}  // namespace haply
