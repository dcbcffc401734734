#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "haply/question.hpp"
#include "haply/real.hpp"
#include "haply/strategy.hpp"

namespace haply {

struct InferOptions {
  Question question;
  Strategy strategy = Strategy::Auto;
};

/// What is promised of an answer's `lower` and `upper`.
enum class Guarantee { Exact };

/// As in JSON output: "exact", ...
std::string_view name_of(Guarantee guarantee);

struct Answer {
  std::string query;  ///< Written so that it reads back.
  Real value;
  Real lower;
  Real upper;
  Guarantee guarantee = Guarantee::Exact;
  /// Where it was asked.
  int line = 0;
  int column = 0;
};

struct Inference {
  std::vector<Answer> answers;  ///< In the order of the queries.
  Real evidence = 1;            ///< Its probability.
};

}  // namespace haply
