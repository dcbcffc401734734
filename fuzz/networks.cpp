#include "reading.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    fuzz::read_model(bytes, way % 2 == 0 ? Dialect::Hugin : Dialect::Bif);
  });
}
