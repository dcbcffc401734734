#include "checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace differential {
namespace {

constexpr double kTolerance = 1e-9;

void require_all_listed(const Case& program, const haply::Inference& inference) {
  std::set<std::string> listed;
  for (const haply::Answer& answer : inference.answers) listed.insert(without_blanks(answer.query));
  for (const auto& [query, probability] : program.probabilities)
    require(probability == 0 || listed.contains(query), query + " is missing");
}

}  // namespace

Case::Case(std::string text, bool is_procedural)
    : text(std::move(text)),
      is_procedural(is_procedural),
      worlds(is_procedural ? reference::prolog_worlds(this->text) : reference::well_founded_worlds(this->text)),
      has_decisions(std::ranges::any_of(worlds.choices, &reference::Choice::is_decision)),
      is_undefined(worlds.is_undefined()),
      evidence(worlds.evidence().get_d()),
      has_answers(!has_decisions && !is_undefined && evidence > 0) {
  if (!has_answers) return;
  for (const auto& [query, probability] : worlds.probabilities()) probabilities[query] = probability.get_d();
}

haply::Model Case::load(const std::string& program, std::vector<std::string> without) {
  haply::ModelOptions options;
  options.without = std::move(without);
  options.on_warning = [this](const std::string& message, const haply::Location&) {
    has_warned_of_order = has_warned_of_order || message.find("order is that of its table") != std::string::npos;
  };
  haply::Model loaded(options);
  loaded.load_text(program, "model.pl", limits());
  return loaded;
}

haply::Model& Case::model() {
  if (!model_) model_ = load(text);
  return *model_;
}

double Case::probability(const std::string& query) const {
  const auto found = probabilities.find(without_blanks(query));
  return found == probabilities.end() ? 0 : found->second;
}

std::optional<std::size_t> Case::place_of(const std::string& query) const {
  const auto found = std::ranges::find(worlds.queries, without_blanks(query));
  if (found == worlds.queries.end()) return std::nullopt;
  return found - worlds.queries.begin();
}

void Case::require_exact(const haply::Inference& inference) const {
  require_all_listed(*this, inference);
  for (const haply::Answer& answer : inference.answers) {
    require(answer.guarantee == haply::Guarantee::Exact, answer.query + " is not marked exact");
    require_close(answer.value.to_double(), probability(answer.query), answer.query);
  }
}

void Case::require_within(const haply::Inference& inference) const {
  for (const haply::Answer& answer : inference.answers) {
    // A query with variables stands for its instances, where none is known.
    if (answer.query.find_first_of("_ABCXYZ") != std::string::npos) continue;
    require_at_most(answer.lower.to_double(), probability(answer.query), "the lower end for " + answer.query);
    require_at_most(probability(answer.query), answer.upper.to_double(),
                    "the truth, beside the upper end, for " + answer.query);
    require_at_most(answer.lower.to_double(), answer.value.to_double(), "the lower end, beside the value");
    require_at_most(answer.value.to_double(), answer.upper.to_double(), "the value, beside the upper end");
  }
}

haply::Limits limits() {
  haply::Limits result;
  result.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(patience_in_seconds);
  result.memory_bytes = std::size_t{6} << 30;
  result.threads = 1;
  return result;
}

void require(bool holds, const std::string& what) {
  if (!holds) throw Disagreement(what);
}

void require_close(double got, double wanted, const std::string& what) {
  require(std::abs(got - wanted) <= kTolerance * std::abs(wanted), fmt::format("{} is {}, not {}", what, got, wanted));
}

void require_at_most(double got, double most, const std::string& what) {
  require(got <= most + kTolerance * std::abs(most), fmt::format("{} is {}, above {}", what, got, most));
}

std::string without_blanks(std::string text) {
  std::erase(text, ' ');
  return text;
}

}  // namespace differential
