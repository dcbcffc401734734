#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

// The meaning of a ground program by plain enumeration of worlds. It shares no code with haply.
namespace haply::test {

struct PlainLiteral {
  std::string atom;
  bool is_negated = false;

  [[nodiscard]] std::string text() const { return (is_negated ? "\\+" : "") + atom; }
};

/// With probabilities it is an annotated disjunction; without, it has one head.
struct PlainClause {
  std::vector<std::string> heads;
  std::vector<double> probabilities;
  std::vector<PlainLiteral> body;

  [[nodiscard]] std::string text() const;
};

struct PlainProgram {
  std::vector<PlainClause> clauses;
  std::vector<PlainLiteral> queries;
  std::vector<PlainLiteral> evidence;
  /// What haply reads in place of the clauses, if not empty.
  std::string source;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] double world_count() const;
};

enum class Truth { False, Undefined, True };

struct World {
  double probability;
  /// For each clause, the head that it takes; their count means none.
  const std::vector<std::size_t>& picks;
  std::function<Truth(const PlainLiteral&)> truth_of;
};

/// Visits each world of positive probability with its well-founded model.
void for_each_world(const PlainProgram& program, const std::function<void(const World&)>& visit);

struct Enumerated {
  double evidence = 0;
  std::map<std::string, double> answers;
  bool is_undefined = false;
};

Enumerated enumerate(const PlainProgram& program);

}  // namespace haply::test
