#pragma once

#include <filesystem>

#include "program/program.hpp"

namespace haply {

/// Adds the observations of a file: `evidence` clauses, or UAI's numbers for the model's network. Any other clause is
/// an error, since it would change the model and observe nothing.
void add_evidence_file(Program& program, const std::filesystem::path& path);

}  // namespace haply
