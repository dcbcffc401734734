#include "distributions.hpp"

#include <fmt/core.h>

#include <numbers>
#include <random>

namespace haply {
namespace {

using Parameters = std::array<double, 3>;

struct Distribution {
  std::string_view name;
  Id arity;
  bool is_whole;
  bool (*accepts)(const Parameters&);
  double (*draw)(const Parameters&, Random&);
};

double gamma(double shape, Random& random) { return std::gamma_distribution(shape)(random); }
double normal(const Parameters& p, Random& random) { return p[0] + p[1] * std::normal_distribution()(random); }
bool are_positive(const Parameters& p) { return p[0] > 0 && p[1] > 0; }
bool has_spread(const Parameters& p) { return p[1] >= 0; }

double triangular(const Parameters& p, Random& random) {
  const auto [low, high, mode] = p;
  const double area = random.uniform() * (high - low);
  return area < mode - low ? low + std::sqrt(area * (mode - low))
                           : high - std::sqrt((high - low - area) * (high - mode));
}

/// By rejection from a Gaussian or, where that is no tighter, a flat envelope.
double von_mises(const Parameters& p, Random& random) {
  using std::numbers::pi;
  const double envelope = p[1] > 1 ? 2 * p[1] / (pi * pi) : 0;
  while (true) {
    const double angle =
        envelope > 0 ? normal({0, 1 / std::sqrt(2 * envelope)}, random) : pi * (2 * random.uniform() - 1);
    const double excess = envelope * angle * angle - 2 * p[1] * std::pow(std::sin(angle / 2), 2);
    if (std::abs(angle) <= pi && random.uniform() < std::exp(excess))
      return p[0] + angle - 2 * pi * std::floor((p[0] + angle) / (2 * pi));
  }
}

constexpr auto kDistributions = std::to_array<Distribution>({
    {"normal", 2, false, has_spread, normal},
    {"gaussian", 2, false, has_spread, normal},
    {"vonmises", 2, false, has_spread, von_mises},
    {"uniform", 2, false, [](const Parameters& p) { return p[0] <= p[1]; },
     [](const Parameters& p, Random& r) { return p[0] + (p[1] - p[0]) * r.uniform(); }},
    {"exponential", 1, false, [](const Parameters& p) { return p[0] > 0; },
     [](const Parameters& p, Random& r) { return std::exponential_distribution(p[0])(r); }},
    {"gamma", 2, false, are_positive, [](const Parameters& p, Random& r) { return p[1] * gamma(p[0], r); }},
    {"beta", 2, false, are_positive,
     [](const Parameters& p, Random& r) {
       const double first = gamma(p[0], r);
       return first == 0 ? 0 : first / (first + gamma(p[1], r));
     }},
    {"weibull", 2, false, are_positive,
     [](const Parameters& p, Random& r) { return std::weibull_distribution(p[1], p[0])(r); }},
    {"triangular", 3, false, [](const Parameters& p) { return p[0] <= p[2] && p[2] <= p[1]; }, triangular},
    {"poisson", 1, true, [](const Parameters& p) { return p[0] >= 0 && p[0] < 1e15; },
     [](const Parameters& p, Random& r) {
       return p[0] == 0 ? 0 : static_cast<double>(std::poisson_distribution<std::int64_t>(p[0])(r));
     }},
    {"in_range", 2, true, [](const Parameters& p) { return -1e15 < p[0] && std::ceil(p[0]) <= p[1] && p[1] < 1e15; },
     [](const Parameters& p, Random& r) {
       return std::ceil(p[0]) + std::floor(r.uniform() * (std::floor(p[1]) - std::ceil(p[0]) + 1));
     }},
    {"fixed", 1, false, nullptr, nullptr},
});

const Distribution* find(const Store& store, Term label) {
  const auto* const found = std::ranges::find_if(kDistributions, [&](const Distribution& known) {
    return label.is_compound() && known.arity == label.arity() && known.name == store.text(label);
  });
  return found == kDistributions.end() ? nullptr : found;
}

}  // namespace

bool is_distribution(const Store& store, Term label) { return find(store, label) != nullptr; }

Term draw_value(Engine& engine, Term label, Random& random, Position position) {
  Program& program = engine.program;
  const Distribution& distribution = *find(program.store, label);
  if (distribution.draw == nullptr) return label[0];
  Parameters parameters{};
  for (Id i = 0; i < label.arity(); ++i) parameters[i] = engine.calculator.evaluate(label[i]).to_double();
  if (!std::ranges::all_of(parameters, [](double value) { return std::isfinite(value); }) ||
      !distribution.accepts(parameters)) {
    program.fail(ErrorKind::InvalidProbability, position,
                 fmt::format("{} has a parameter out of its range", program.show(label)));
  }
  const double value = distribution.draw(parameters, random);
  return distribution.is_whole ? Term::integer(std::llround(value)) : program.store.real(value);
}

}  // namespace haply
