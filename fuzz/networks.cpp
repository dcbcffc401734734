#include "dialect/networks/uai.hpp"
#include "reading.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    constexpr std::array kFormats{Dialect::Hugin, Dialect::Bif, Dialect::XmlBif, Dialect::Xdsl, Dialect::Uai};
    if (way % 6 < kFormats.size()) return fuzz::read_model(bytes, kFormats[way % 6]);
    Budget budget;
    Store store(budget);
    const Source source{"<evidence>", decode_text(bytes, "<evidence>"), 1};
    Translation translation(source, store, Operators(store));
    translate_uai_evidence(translation, {{{Term::functor(store.symbol("v"), 1), {sym::kTrue, sym::kFalse}}}});
  });
}
