#pragma once

#include <cstdint>

#include "haply/model.hpp"

namespace haply::fuzz {

/// Any input may be refused with an Error. Nothing else may happen.
template <typename Use>
int try_input(const std::uint8_t* data, std::size_t size, Use use) {
  if (size == 0) return 0;
  const Limits limits{.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(2), .threads = 1};
  try {
    use(data[0], std::string(data + 1, data + size), limits);
  } catch (const Error& error) {
    static_cast<void>(error.report());
  }
  return 0;
}

}  // namespace haply::fuzz
