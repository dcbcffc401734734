#include <sys/mman.h>

#include <fstream>

#include "harness.hpp"
#include "program/loading/table_facts.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    static const std::string path = "/proc/self/fd/" + std::to_string(memfd_create("table", 0));
    std::ofstream(path, std::ios::binary) << bytes;
    Budget budget;
    Program program(budget);
    add_table_facts(program, {path, kUserModule, kNowhere}, program.store.symbol("row"),
                    {.probability_column = std::array{"", "none", "2", "p"}[way % 4], .has_header = way % 8 >= 4});
  });
}
