#include <unistd.h>

#include <fstream>

#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned kind, const std::string& text, const Limits& limits) {
    static const auto path = std::filesystem::temp_directory_path() / ("haply-fuzz-" + std::to_string(getpid()));
    std::ofstream(path, std::ios::binary) << text;
    Model model({.probability_column = std::array{"", "none", "2", "p"}[kind % 4]});
    model.load_facts("row", path, limits);
  });
}
