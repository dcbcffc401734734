#include "harness.hpp"

// The first byte picks a dialect of clauses, recognition, or the examples of lfi.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned kind, const std::string& text, const Limits& limits) {
    kind %= 8;
    Model model({.dialect = kind < 6 ? std::optional(kDialects[kind].second) : std::nullopt, .is_safe = true});
    model.load_text(kind == 7 ? "t(_)::a. t(_)::b(_). c :- a, b(1)." : text, "<text>", limits);
    if (kind == 7) return void(model.lfi({.examples = text, .iterations = 2, .restarts = 1}, limits));
    model.check(limits);
    model.as_problog(limits);
    model.infer({}, limits);
  });
}
