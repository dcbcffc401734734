#include "json.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace haply::cli {
namespace {

/// So that readers take it for a real.
std::string with_point(std::string number) {
  if (number.find_first_of(".e") == std::string::npos) number += ".0";
  return number;
}

}  // namespace

Json::Json(std::string_view text)
    : text_(nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {}
Json::Json(Real number) : text_(with_point(number.to_string())) {}
Json::Json(double number) : text_(std::isfinite(number) ? with_point(fmt::format("{}", number)) : "null") {}

Json::Json(const std::vector<Json>& items) : text_("[") {
  for (const Json& item : items) text_.append(text_.size() > 1 ? ", " : "").append(item.text_);
  text_ += ']';
}

Json Json::verbatim(std::string text) {
  Json json;
  json.text_ = std::move(text);
  return json;
}

Json& Json::add(std::string_view key, const Json& value) {
  text_.pop_back();
  text_.append(text_.size() > 1 ? ", \"" : "\"").append(key).append("\": ").append(value.text_) += '}';
  return *this;
}

Json& Json::merge(const Json& object) {
  text_.pop_back();
  text_.append(text_.size() > 1 && object.text_.size() > 2 ? ", " : "").append(object.text_, 1);
  return *this;
}

}  // namespace haply::cli
