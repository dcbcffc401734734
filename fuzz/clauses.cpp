#include <stdexcept>

#include "reading.hpp"

namespace haply {
namespace {

void require_reading_back(const std::string& text, const WriteStyle& style) {
  Budget budget;
  Store store(budget);
  const Operators operators(store);
  Parser parser(store, operators, "<text>", text);
  while (const std::optional<Sentence> sentence = parser.next()) {
    const std::string written = write_term(store, operators, sentence->term, style);
    try {
      if (Parser(store, operators, "<written>", written).only().term == sentence->term) continue;
    } catch (const Error& error) {
      throw std::logic_error(error.report());
    }
    throw std::logic_error("this reads back as another term: " + written);
  }
}

}  // namespace
}  // namespace haply

// Core syntax. What is read must also read back the same once it is written.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    if (way % 2 == 0) return fuzz::read_model(bytes, Dialect::ProbLog);
    require_reading_back(decode_text(bytes, "<text>"), {.spaced = way % 4 == 1});
  });
}
