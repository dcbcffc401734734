#pragma once

#include <cstdint>
#include <string>

#include "haply/error.hpp"

namespace haply::fuzz {

/// Gives `use` the first byte, which picks among its ways, and the rest. Any input may be refused with an Error.
/// Nothing else may happen.
template <typename Use>
int try_input(const std::uint8_t* data, std::size_t size, Use use) {
  if (size == 0) return 0;
  try {
    use(data[0], std::string(data + 1, data + size));
  } catch (const Error& error) {
    static_cast<void>(error.report());
  }
  return 0;
}

}  // namespace haply::fuzz
