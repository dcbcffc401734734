// Runs the files in programs/. A line `%= VALUE GOAL` gives the probability that the goal has a solution, and a line
// `%! KIND GOAL => WORDS` the kind of its error and some words of the message.
#include <fstream>
#include <sstream>

#include "support/running.hpp"

namespace haply::test {
namespace {

class Programs : public testing::TestWithParam<const char*> {};

TEST_P(Programs, MeetTheirExpectations) {
  std::stringstream file;
  file << std::ifstream(std::filesystem::path(__FILE__).parent_path() / "programs" / (GetParam() + std::string(".pl")))
              .rdbuf();
  const std::string program = file.str();
  int count = 0;
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with("%= ") && !line.starts_with("%! ")) continue;
    SCOPED_TRACE(line);
    ++count;
    const std::size_t gap = line.find(' ', 3);
    const std::string expected = line.substr(3, gap - 3);
    const std::size_t arrow = line[1] == '!' ? line.rfind(" => ") : line.size();
    const std::string text = program + "query(tested).\ntested :- " + line.substr(gap, arrow - gap) + " .\n";
    if (line[1] == '!') {
      const Error error = error_of(text);
      EXPECT_EQ(name_of(error.kind()), expected) << error.what();
      EXPECT_NE(std::string(error.what()).find(line.substr(arrow + 4)), std::string::npos) << error.what();
      continue;
    }
    try {
      EXPECT_TRUE(agree(answers_of(text), {{"tested", std::stod(expected)}}));
    } catch (const Error& error) {
      ADD_FAILURE() << error.report();
    }
  }
  EXPECT_GT(count, 0);
}

INSTANTIATE_TEST_SUITE_P(Prolog, Programs,
                         testing::Values("control", "terms", "arithmetic", "text", "libraries", "choices",
                                         "uncertain_control", "depth", "order"),
                         [](const auto& info) { return std::string(info.param); });

}  // namespace
}  // namespace haply::test
