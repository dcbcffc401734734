#include <fmt/format.h>

#include <array>

#include "semirings.hpp"

// A new semiring is a line here, and a file that defines `std::shared_ptr<Semiring> function(Context& context)`.
// clang-format off
#define HAPLY_SEMIRINGS(SEMIRING) \
  SEMIRING("probability", probability_semiring) \
  SEMIRING("maxproduct", max_product_semiring) \
  SEMIRING("minplus", min_plus_semiring) \
  SEMIRING("maxplus", max_plus_semiring) \
  SEMIRING("maxmin", max_min_semiring) \
  SEMIRING("count", count_semiring) \
  SEMIRING("boolean", boolean_semiring) \
  SEMIRING("polynomial", polynomial_semiring) \
  SEMIRING("bdd", diagram_semiring) \
  SEMIRING("symbolic", symbolic_semiring)
// clang-format on

namespace haply {

using MakeSemiring = std::shared_ptr<Semiring>(Context& context);

#define HAPLY_DECLARE_SEMIRING(name, function) MakeSemiring function;
HAPLY_SEMIRINGS(HAPLY_DECLARE_SEMIRING)
#undef HAPLY_DECLARE_SEMIRING

namespace {

#define HAPLY_LIST_SEMIRING(name, function) std::pair<std::string_view, MakeSemiring*>(name, function),
constexpr std::array kBuiltInSemirings{HAPLY_SEMIRINGS(HAPLY_LIST_SEMIRING)};
#undef HAPLY_LIST_SEMIRING

}  // namespace

std::vector<std::string_view> semirings() {
  std::vector<std::string_view> names;
  names.reserve(kBuiltInSemirings.size());
  for (const auto& [name, make] : kBuiltInSemirings) names.push_back(name);
  return names;
}

std::shared_ptr<Semiring> built_in_semiring(std::string_view name, Context& context) {
  for (const auto& [known, make] : kBuiltInSemirings) {
    if (known == name) return make(context);
  }
  throw Error(ErrorKind::Usage,
              fmt::format("there is no semiring {}; there are {}", name, fmt::join(semirings(), ", ")));
}

}  // namespace haply
