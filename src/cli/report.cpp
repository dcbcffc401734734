#include "report.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace haply::cli {
namespace {

std::size_t character_count(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

Json json_of(const Answer& answer) {
  Json json = Json::object();
  json.add("query", answer.query).add("value", answer.value).add("guarantee", name_of(answer.guarantee));
  json.add("lower", answer.lower).add("upper", answer.upper);
  if (answer.guarantee == Guarantee::Confidence) {
    json.add("confidence", answer.confidence)
        .add("samples", answer.samples)
        .add("effective_samples", answer.effective_samples)
        .add("sampler", answer.sampler);
    if (answer.is_nominal) json.add("nominal", true);
    if (answer.proofs_upper) json.add("proofs_upper", *answer.proofs_upper);
  }
  if (answer.is_cut_short) json.add("cut_short", true);
  if (answer.proofs.empty() && answer.guarantee != Guarantee::LowerBound) return json;
  std::vector<Json> proofs;
  for (const Proof& proof : answer.proofs)
    proofs.push_back(Json::object()
                         .add("value", proof.value)
                         .add("facts", std::vector<Json>(proof.facts.begin(), proof.facts.end())));
  return json.add("proofs", proofs);
}

}  // namespace

std::string remark_on(const Answer& answer) {
  std::string remark = fmt::format("between {} and {}", answer.lower.to_string(8), answer.upper.to_string(8));
  if (answer.guarantee == Guarantee::Exact) return "";
  if (answer.guarantee == Guarantee::LowerBound)
    remark = fmt::format("lower bound, from {} proof{}", answer.proofs.size(), answer.proofs.size() == 1 ? "" : "s");
  if (answer.guarantee == Guarantee::Confidence) {
    if (answer.proofs_upper)
      remark = fmt::format("estimated lower bound: the proofs weigh between {} and {}", answer.lower.to_string(8),
                           answer.proofs_upper->to_string(8));
    remark += fmt::format(" with {}{:g}% confidence, from {} samples", answer.is_nominal ? "a nominal " : "",
                          100 * answer.confidence, answer.samples);
    if (answer.effective_samples + 1 < static_cast<double>(answer.samples))
      remark += fmt::format(" worth {:.0f}", answer.effective_samples);
    remark += " (" + answer.sampler + ")";
  }
  return "\t% " + remark + (answer.is_cut_short ? "; stopped at a limit" : "");
}

std::string padded(Real value) { return fmt::format("{:<10}", value.to_string(8)); }

std::string table_of(std::vector<Row> rows, bool sorts) {
  std::size_t width = 0;
  for (const auto& [name, value] : rows) width = std::max(width, character_count(name));
  if (sorts) std::ranges::stable_sort(rows, {}, &Row::first);
  std::string text = rows.empty() ? "\n" : "";
  for (const auto& [name, value] : rows)
    text.append(width - character_count(name), ' ').append(name).append(":\t").append(value) += '\n';
  return text;
}

std::string conjunction_of(const Proof& proof) {
  return proof.facts.empty() ? "true" : fmt::to_string(fmt::join(proof.facts, ", "));
}

std::string table_of(const std::vector<Answer>& answers, bool lists_proofs) {
  std::vector<Row> rows;
  for (const Answer& answer : answers) {
    std::string& value = rows.emplace_back(answer.query, padded(answer.value) + remark_on(answer)).second;
    for (const Proof& proof : lists_proofs ? answer.proofs : std::vector<Proof>())
      value += fmt::format("\n  % {:<14} {}", proof.value.to_string(8), conjunction_of(proof));
  }
  return table_of(std::move(rows));
}

Json json_of(const Inference& inference) {
  std::vector<Json> answers;
  for (const Answer& answer : inference.answers) answers.push_back(json_of(answer));
  return Json::object().add("log_evidence", inference.evidence.log()).add("answers", answers);
}

Report report_of(const Weights& weights, Layout layout) {
  std::vector<Row> rows;
  std::vector<Json> items;
  for (const auto& [query, weight, number, witness] : weights.answers) {
    const bool is_short = number && std::abs(*number) > 1e-300 && weight.find('.') != std::string::npos;
    rows.emplace_back(query, fmt::format("{:<10}", is_short ? fmt::format("{:.8g}", *number) : weight));
    if (witness) rows.back().second += "\t% " + conjunction_of({0, *witness});
    Json item = Json::object().add("query", query).add("value", number ? Json::number(weight) : Json(weight));
    if (witness) item.add("witness", std::vector<Json>(witness->begin(), witness->end()));
    items.push_back(layout == Layout::Web ? Json(std::vector<Json>{query, weight, Json::null(), Json::null()}) : item);
  }
  return {table_of(rows), Json::object().add(layout == Layout::Web ? "probs" : "answers", items)};
}

Report report_of(const Error& error, Layout layout) {
  const Location& at = error.location();
  const Json file = at.file.empty() ? Json::null() : Json(at.file);
  const Json line = at.line == 0 ? Json::null() : Json(at.line);
  const Json column = at.column == 0 ? Json::null() : Json(at.column);
  Json detail = Json::object();
  Report report;
  if (layout == Layout::Web) {
    detail.add("errtype", name_of(error.kind()))
        .add("base_message", error.what())
        .add("location", std::vector{file, line, column});
    report.json.add("SUCCESS", false).add("err", detail.add("message", error.what()).add("trace", error.report()));
  } else {
    detail.add("kind", name_of(error.kind())).add("message", error.what());
    report.json.add("error", detail.add("file", file).add("line", line).add("column", column));
  }
  return report;
}

std::string describe(const TableSummary& table) {
  return fmt::format("{}: {} row{} of {}; {}", table.file, table.rows, table.rows == 1 ? "" : "s", table.predicate,
                     table.reading);
}

}  // namespace haply::cli
