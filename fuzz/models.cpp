#include "running.hpp"

// From text to answers, builtins included.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    Model model({.is_safe = true});
    const Limits limits = fuzz::brief_limits();
    model.load_text(bytes, "<text>", limits);
    if (const std::size_t method = way % (kMethods.size() + 1); method < kMethods.size()) {
      model.infer({.method = kMethods[method].second}, limits);
    } else {
      model.check(limits);
      model.as_problog(limits);
    }
  });
}
