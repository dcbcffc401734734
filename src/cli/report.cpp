#include "report.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace haply::cli {
namespace {

std::string padded(Real value) { return fmt::format("{:<10}", value.to_string(8)); }

std::size_t character_count(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

std::vector<const Answer*> sorted(const std::vector<Answer>& answers) {
  std::vector<const Answer*> order;
  order.reserve(answers.size());
  for (const Answer& answer : answers) order.push_back(&answer);
  std::ranges::stable_sort(order, {}, &Answer::query);
  return order;
}

std::string table_of(const std::vector<Answer>& answers) {
  std::size_t width = 0;
  for (const Answer& answer : answers) width = std::max(width, character_count(answer.query));
  std::string text = answers.empty() ? "\n" : "";
  for (const Answer* answer : sorted(answers)) {
    text.append(width - character_count(answer->query), ' ')
        .append(answer->query)
        .append(":\t")
        .append(padded(answer->value)) += '\n';
  }
  return text;
}

Json json_of(const Answer& answer) {
  Json json = Json::object();
  json.add("query", answer.query).add("value", answer.value).add("guarantee", name_of(answer.guarantee));
  return json.add("lower", answer.lower).add("upper", answer.upper);
}

}  // namespace

Report report_of(const Inference& inference, Layout layout) {
  Report report;
  std::vector<Json> items;
  switch (layout) {
    case Layout::Text: report.text = table_of(inference.answers); break;
    case Layout::Prolog:
      for (const Answer& answer : inference.answers) {
        const bool needs_brackets = answer.query.find(' ') < answer.query.find_first_of("(['\"");
        report.text += fmt::format("problog_result({}, {}).\n",
                                   needs_brackets ? "(" + answer.query + ")" : answer.query, Json(answer.value).text());
      }
      break;
    case Layout::Json:
      for (const Answer& answer : inference.answers) items.push_back(json_of(answer));
      report.json.add("command", "infer").add("log_evidence", inference.evidence.log()).add("answers", items);
      break;
    case Layout::Web:
      for (const Answer* answer : sorted(inference.answers))
        items.emplace_back(std::vector<Json>{answer->query, padded(answer->value), answer->line, answer->column});
      report.json.add("SUCCESS", true).add("probs", items);
      break;
  }
  return report;
}

Report report_of_ground_program(std::string program, Layout layout) {
  Report report;
  if (layout == Layout::Json)
    report.json.add("command", "ground").add("answers", std::vector<Json>()).add("program", program);
  if (layout == Layout::Web) report.json.add("SUCCESS", true).add("result", program);
  report.text = std::move(program);
  return report;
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

}  // namespace haply::cli
