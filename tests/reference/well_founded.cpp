// Lists the worlds of a program, and finds the well-founded model of each by Van Gelder's alternating fixpoint.
#include <algorithm>

#include "instances.hpp"

namespace reference {
namespace {

constexpr double kMostWorlds = 1 << 13;

using Atoms = std::vector<std::uint8_t>;

class Enumerator {
 public:
  explicit Enumerator(const Instances& program) : program_(program), worlds_(program.outline) {
    double count = 1;
    for (const Choice& choice : worlds_.choices) {
      mpz_class denominator = 1;
      for (const Rational& weight : choice.weights) denominator = lcm(denominator, weight.get_den());
      std::vector<mpz_class>& own = numerators_.emplace_back();
      for (const Rational& weight : choice.weights) own.emplace_back(weight.get_num() * denominator / weight.get_den());
      if (own.size() > 2 && own.back() == 0) own.pop_back();
      worlds_.denominator *= denominator;
      count *= static_cast<double>(own.size());
    }
    if (count > kMostWorlds) throw OutOfReach("too many worlds");
  }

  Worlds run() {
    choose(1);
    return std::move(worlds_);
  }

 private:
  void choose(const mpz_class& weight) {
    if (outcomes_.size() == numerators_.size()) return add_world(weight);
    const std::vector<mpz_class>& weights = numerators_[outcomes_.size()];
    for (std::size_t outcome = 0; outcome < weights.size(); ++outcome) {
      outcomes_.push_back(static_cast<std::uint8_t>(outcome));
      choose(weight * weights[outcome]);
      outcomes_.pop_back();
    }
  }

  /// What follows if a negation holds just where its atom is not among the `assumed`.
  [[nodiscard]] Atoms least_model(const Atoms& assumed) const {
    Atoms model(program_.atom_count);
    for (bool has_grown = true; has_grown;) {
      has_grown = false;
      for (const Instances::Rule& rule : program_.rules) {
        if (model[rule.head] != 0 || (rule.choice >= 0 && outcomes_[rule.choice] != rule.outcome)) continue;
        if (std::ranges::any_of(rule.positive, [&](std::size_t atom) { return model[atom] == 0; })) continue;
        if (std::ranges::any_of(rule.negative, [&](std::size_t atom) { return assumed[atom] != 0; })) continue;
        model[rule.head] = 1;
        has_grown = true;
      }
    }
    return model;
  }

  void add_world(const mpz_class& weight) {
    Atoms sure(program_.atom_count);
    Atoms possible = least_model(sure);
    while (worlds_.has_negation && sure != possible) {
      Atoms surer = least_model(possible);
      if (surer == sure) break;
      sure = std::move(surer);
      if (sure != possible) possible = least_model(sure);
    }
    if (!worlds_.has_negation) sure = possible;
    const auto truth = [&](std::size_t atom) {
      return sure[atom] != 0 ? Truth::True : possible[atom] != 0 ? Truth::Undefined : Truth::False;
    };
    World& world = worlds_.all.emplace_back(World{weight, outcomes_, truth(program_.evidence)});
    std::ranges::transform(program_.queries, std::back_inserter(world.queries), truth);
    std::ranges::transform(program_.utilities, std::back_inserter(world.utilities), truth);
  }

  const Instances& program_;
  Worlds worlds_;
  std::vector<std::vector<mpz_class>> numerators_;
  std::vector<std::uint8_t> outcomes_;
};

}  // namespace

Worlds well_founded_worlds(const std::string& program) {
  const Instances instances = instantiate(read_clauses(program));
  return Enumerator(instances).run();
}

}  // namespace reference
