#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "haply/model.hpp"
#include "support/enumeration.hpp"

namespace haply::test {

using Answers = std::map<std::string, double>;

Model model_of(const std::string& text, ModelOptions options = {});
Answers answers_of(const Inference& inference);
Answers answers_of(const std::string& text, const InferOptions& options = {});
/// The error that running a program gives. The test fails if there is none.
Error error_of(const std::string& text, const Limits& limits = {});

/// The same queries, and values within a relative 1e-9.
testing::AssertionResult agree(const Answers& got, const Answers& wanted);
/// Whether a text has the answers, or the error, that enumeration gives.
testing::AssertionResult behaves_as(const Enumerated& wanted, const std::string& text,
                                    const InferOptions& options = {});

/// A folder that lasts as long as a test.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return folder_ / name; }
  std::filesystem::path write(const std::string& name, std::string_view bytes);

 private:
  std::filesystem::path folder_;
};

}  // namespace haply::test
