#include "reading.hpp"

// The clauses of other systems, and the recognition of all dialects.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    fuzz::read_model(bytes, way % 6 == 0 ? std::nullopt : std::optional(kDialects[way % 6].second));
  });
}
