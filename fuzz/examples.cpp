#include "running.hpp"

// The example files of lfi.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    // An example can grow the store, so a model serves only so many.
    static std::optional<Model> model;
    if (static int uses = 0; uses++ % 100 == 0) {
      model.emplace(ModelOptions{.is_safe = true});
      model->load_text("t(_)::a. t(_,X)::b(X). t(_)::d; t(_)::e :- a. c :- a, b(1).");
    }
    model->lfi({.examples = bytes, .iterations = 1 + way % 2, .restarts = 1}, fuzz::brief_limits());
  });
}
