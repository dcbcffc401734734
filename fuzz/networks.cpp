#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned kind, const std::string& text, const Limits& limits) {
    Model model({.dialect = kind % 2 == 0 ? Dialect::Hugin : Dialect::Bif, .is_safe = true});
    model.load_text(text, "<text>", limits);
    model.infer({}, limits);
  });
}
