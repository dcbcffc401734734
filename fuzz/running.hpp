#pragma once

#include "haply/model.hpp"
#include "harness.hpp"

namespace haply::fuzz {

/// A program may run for ever, and that is no finding.
inline Limits brief_limits() {
  return {.deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(300), .threads = 1};
}

}  // namespace haply::fuzz
