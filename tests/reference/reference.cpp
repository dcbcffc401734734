#include "reference.hpp"

#include <algorithm>

namespace reference {

Rational Worlds::weight_where(const std::function<bool(const World&)>& condition) const {
  mpz_class total = 0;
  for (const World& world : all) {
    if (world.evidence == Truth::True && condition(world)) total += world.weight;
  }
  Rational result(total, denominator);
  result.canonicalize();
  return result;
}

Rational Worlds::evidence() const {
  return weight_where([](const World&) { return true; });
}

bool Worlds::is_undefined() const {
  return std::ranges::any_of(all, [](const World& world) {
    if (world.weight == 0 || world.evidence == Truth::False) return false;
    return world.evidence == Truth::Undefined || std::ranges::count(world.queries, Truth::Undefined) > 0 ||
           std::ranges::count(world.utilities, Truth::Undefined) > 0;
  });
}

std::map<std::string, Rational> Worlds::probabilities() const {
  const Rational total = evidence();
  std::map<std::string, Rational> result;
  for (std::size_t i = 0; i < queries.size(); ++i)
    result[queries[i]] = weight_where([i](const World& world) { return world.queries[i] == Truth::True; }) / total;
  return result;
}

Worlds evaluate(const std::string& program) {
  try {
    return well_founded_worlds(program);
  } catch (const OutOfReach&) {
    return prolog_worlds(program);
  }
}

}  // namespace reference
