#pragma once

#include <string>
#include <vector>

namespace haply {

/// What is asked of a model, in Prolog syntax.
struct Question {
  /// If there are any, they replace the model's own.
  std::vector<std::string> queries;
  /// Literals such as `a` and `\+b`. They add to the model's own.
  std::vector<std::string> evidence;
  bool ignores_own_evidence = false;
};

}  // namespace haply
