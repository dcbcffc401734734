#pragma once

#include <string>

#include "arguments.hpp"
#include "json.hpp"

namespace haply::cli {

/// What one run prints: its text, or under the two JSON layouts its object.
struct Report {
  std::string text;
  Json json = Json::object();
};

Report report_of(const Inference& inference, Layout layout);
Report report_of_ground_program(std::string program, Layout layout);
Report report_of(const Error& error, Layout layout);

}  // namespace haply::cli
