#pragma once

#include <string_view>

#include "bits.hpp"
#include "plan.hpp"

namespace haply {

/// What changes while a block of worlds is evaluated.
struct KernelState {
  std::vector<Bits> values;  ///< By slot.
  /// By slot: for an outcome, whether it is still to be drawn; for the rest, whether it is in the queue.
  std::vector<std::uint8_t> flags;
  std::vector<Id> queue;
  std::array<Bits, 4> generator;  ///< Eight streams of xoshiro256++.
};

/// The inner loops for one set of vector instructions. All give the same bits.
struct Kernel {
  std::string_view name;
  void (*draw)(const Plan& plan, KernelState& state, Id slot);
  void (*run)(const Plan& plan, KernelState& state, Id first_step, Id end_step);
};

/// Those that this processor can run, the quickest first.
std::span<const Kernel> available_kernels();

}  // namespace haply
