#pragma once

#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>

#include "dice.hpp"
#include "haply/model.hpp"
#include "reference/reference.hpp"

namespace differential {

struct Disagreement : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// One program, with what the reference makes of it.
class Case {
 public:
  /// It may throw reference::OutOfReach.
  Case(std::string text, bool is_procedural);

  /// The same one for all checks, so that what a call leaves behind is tested too.
  haply::Model& model();
  haply::Model load(const std::string& program, std::vector<std::string> without = {});
  /// 0 for a query that the reference does not list.
  [[nodiscard]] double probability(const std::string& query) const;
  /// Its place among the reference's queries.
  [[nodiscard]] std::optional<std::size_t> place_of(const std::string& query) const;
  /// The answers are exact and right, and none that may hold is missing.
  void require_exact(const haply::Inference& inference) const;
  /// Each answer's interval holds the probability.
  void require_within(const haply::Inference& inference) const;

  std::string text;
  bool is_procedural;
  reference::Worlds worlds;
  bool has_decisions = false;
  bool is_undefined = false;
  double evidence = 0;
  bool has_answers = false;
  std::map<std::string, double> probabilities;
  /// Whether haply said that it took a table's order for Prolog's.
  bool has_warned_of_order = false;

 private:
  std::optional<haply::Model> model_;
};

/// Runs one method or command. It returns false if the program is not for it, and may throw Disagreement.
struct Check {
  std::string_view name;
  bool (*run)(Case& program, Dice& dice);
};

std::span<const Check> inference_checks();
std::span<const Check> task_checks();

/// How long one call may take. The tests leave it where only a hang reaches it.
inline int patience_in_seconds = 120;
/// One thread, and that deadline.
haply::Limits limits();
void require(bool holds, const std::string& what);
/// Within a relative 1e-9, so that 0 must be exactly 0.
void require_close(double got, double wanted, const std::string& what);
void require_at_most(double got, double most, const std::string& what);
std::string without_blanks(std::string text);

}  // namespace differential
