#pragma once

#include "tasks/context.hpp"

namespace haply::test {

/// A program's ground problem, for tests of the layers below the API.
struct Grounded : Context {
  explicit Grounded(const std::string& text) : Context({}) {
    budget.start({});
    engine.loader.load_text("model.pl", text, kUserModule);
    grounding = ground(goals({}));
  }

  [[nodiscard]] std::string query(std::size_t place) const {
    return engine.program.write(grounding.queries[place].term);
  }

  Grounding grounding;
};

}  // namespace haply::test
