#include "support/running.hpp"

#include <fmt/ranges.h>
#include <unistd.h>

#include <cmath>
#include <fstream>

namespace haply::test {

Model model_of(const std::string& text, ModelOptions options) {
  Model model(std::move(options));
  model.load_text(text, "model.pl");
  return model;
}

Answers answers_of(const Inference& inference) {
  Answers answers;
  for (const Answer& answer : inference.answers) answers[answer.query] = answer.value.to_double();
  return answers;
}

Answers answers_of(const std::string& text, const InferOptions& options) {
  return answers_of(model_of(text).infer(options));
}

Error error_of(const std::string& text, const Limits& limits) {
  try {
    Model model;
    model.load_text(text, "model.pl", limits);
    ADD_FAILURE() << "no error, but " << fmt::format("{}", answers_of(model.infer({}, limits))) << " from " << text;
  } catch (const Error& error) {
    return error;
  }
  return {ErrorKind::Usage, "no error"};
}

testing::AssertionResult agree(const Answers& got, const Answers& wanted) {
  const auto is_close = [](const auto& a, const auto& b) {
    return a.first == b.first && std::fabs(a.second - b.second) <= 1e-9 * std::fabs(b.second);
  };
  if (std::ranges::equal(got, wanted, is_close)) return testing::AssertionSuccess();
  return testing::AssertionFailure() << fmt::format("got {}\nnot {}", got, wanted);
}

testing::AssertionResult behaves_as(const Enumerated& wanted, const std::string& text, const InferOptions& options) {
  try {
    const Inference inference = model_of(text).infer(options);
    if (wanted.is_undefined || wanted.evidence == 0) return testing::AssertionFailure() << "no error from\n" << text;
    Answers got = answers_of(inference);
    Answers expected = wanted.answers;
    got["the evidence"] = inference.evidence.to_double();
    expected["the evidence"] = wanted.evidence;
    return agree(got, expected) << "\nfrom\n" << text;
  } catch (const Error& error) {
    const bool is_due = error.kind() == ErrorKind::NegativeCycle
                            ? wanted.is_undefined || wanted.evidence == 0
                            : error.kind() == ErrorKind::InconsistentEvidence && wanted.evidence == 0;
    return testing::AssertionResult(is_due) << error.report() << "from\n" << text;
  }
}

Scratch::Scratch() {
  std::string name = (std::filesystem::temp_directory_path() / "haply-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make a temporary folder");
  folder_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, std::string_view bytes) {
  std::filesystem::create_directories(path(name).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

}  // namespace haply::test
