#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "haply/real.hpp"

namespace haply::cli {

/// A JSON value as its text. Unlike a tree of doubles, it can hold a probability of 1e-5000.
class Json {
 public:
  // NOLINTBEGIN(google-explicit-constructor)
  Json(std::string_view text);
  Json(const std::string& text) : Json(std::string_view(text)) {}
  Json(const char* text) : Json(std::string_view(text)) {}
  Json(Real number);
  Json(double number);
  Json(std::int64_t number) : text_(std::to_string(number)) {}
  Json(std::uint64_t number) : text_(std::to_string(number)) {}
  Json(int number) : Json(std::int64_t{number}) {}
  Json(bool truth) : text_(truth ? "true" : "false") {}
  Json(const std::vector<Json>& items);
  // NOLINTEND(google-explicit-constructor)

  static Json null() { return verbatim("null"); }
  /// A number with all its digits.
  static Json number(std::string digits) { return verbatim(std::move(digits)); }
  static Json object() { return verbatim("{}"); }
  /// Adds a member to an object.
  Json& add(std::string_view key, const Json& value);
  /// Adds all members of another.
  Json& merge(const Json& object);

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  Json() = default;
  static Json verbatim(std::string text);

  std::string text_;
};

}  // namespace haply::cli
