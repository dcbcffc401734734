#include <cstdlib>

#include "base/text_file.hpp"
#include "data/table_reader.hpp"
#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    const TableFormat format{.probability_column = std::array{"", "none", "2", "p"}[way % 4],
                             .has_header = std::array<std::optional<bool>, 4>{{{}, true, false, {}}}[way / 4 % 4],
                             .separator = way / 4 % 4 == 3 ? "none" : ""};
    Budget budget;
    const std::string text = decode_text(bytes, "<table>");
    TableSource source{"<table>", text, format, {}, budget, [](const std::string&, const Location&) {}};
    if (way >= 64) source.use = {.arities = {way / 64}, .atoms = {"a"}, .whole_places = {0}};
    TableReader reader(source);
    while (reader.next_batch()) {
      if (reader.cells.size() != reader.probabilities.size() * reader.layout().arity()) std::abort();
      for (const Cell& cell : reader.cells) {
        if (cell.kind == Cell::Kind::Whole && !is_whole_number(cell.text)) std::abort();
      }
    }
    static_cast<void>(reader.layout().describe(text));
  });
}
