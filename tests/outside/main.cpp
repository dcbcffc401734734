#include <cmath>
#include <haply/model.hpp>

int main() {
  haply::Model model;
  model.load_text("0.2::leak. 0.5::spill. wet :- leak ; spill.");
  const haply::Inference found = model.infer({.question = {.queries = {"leak"}, .evidence = {"wet"}}});
  return std::abs(found.answers[0].value.to_double() - 1.0 / 3) < 1e-12 ? 0 : 1;
}
