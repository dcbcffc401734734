#include "support/worlds.hpp"

#include <fmt/format.h>

namespace haply::test {

void for_each_program(unsigned usual_count,
                      const std::function<void(const PlainProgram&, const Enumerated&, unsigned)>& check) {
  for (const Shape shape : kShapes) {
    for (unsigned seed = 0; seed < seed_count(usual_count) && !testing::Test::HasFailure(); ++seed) {
      const PlainProgram program = random_program(shape, seed);
      const Enumerated wanted = enumerate(program);
      SCOPED_TRACE(program.text());
      if (wanted.is_undefined || wanted.evidence == 0) continue;
      EXPECT_NO_THROW(check(program, wanted, seed));
    }
  }
}

Monotone::Monotone(unsigned seed) {
  constexpr int kAtoms = 5;
  Dice dice(seed);
  const int count = dice.between(3, 9);
  for (int i = 0; i < count; ++i) probabilities.push_back(dice.percent(10) ? 1 : dice.between(1, 9) / 10.0);
  struct Rule {
    int head;
    unsigned facts = 0;
    unsigned atoms = 0;
  };
  std::vector<Rule> all;
  rules = ":- dynamic a0/0, a1/0, a2/0, a3/0, a4/0.\ngoal :- a0.\nquery(goal).\n";
  const int most_atoms = dice.between(1, 2);
  for (int i = dice.between(6, 16); i > 0; --i) {
    Rule& rule = all.emplace_back(Rule{dice.between(0, kAtoms - 1)});
    std::vector<std::string> body{"true"};
    for (int n = dice.between(0, 5) / 2 + (dice.percent(70) ? 1 : 0); n > 0; --n) {
      const int fact = dice.between(0, count - 1);
      rule.facts |= 1U << fact;
      body.push_back(fmt::format("f{}", fact));
    }
    for (int n = dice.percent(25) ? 0 : dice.between(1, most_atoms); n > 0; --n) {
      const int atom = dice.between(0, kAtoms - 1);
      rule.atoms |= 1U << atom;
      body.push_back(fmt::format("a{}", atom));
    }
    rules += fmt::format("a{} :- {}.\n", rule.head, fmt::join(body, ", "));
  }
  for (unsigned world = 0; world < 1U << count; ++world) {
    unsigned derived = 0;
    for (int round = 0; round < kAtoms; ++round) {
      for (const Rule& rule : all)
        derived |= (rule.facts & ~world) == 0 && (rule.atoms & ~derived) == 0 ? 1U << rule.head : 0;
    }
    holds.push_back((derived & 1) != 0);
  }
}

std::string Monotone::text() const {
  std::string text = rules;
  for (std::size_t i = 0; i < probabilities.size(); ++i) text += fmt::format("{:.1f}::f{}.\n", probabilities[i], i);
  return text;
}

std::vector<unsigned> Monotone::minimal_proofs() const {
  std::vector<unsigned> proofs;
  for (unsigned set = 0; set < holds.size(); ++set) {
    if (holds[set] && std::ranges::none_of(proofs, [&](unsigned smaller) { return (smaller & ~set) == 0; }))
      proofs.push_back(set);
  }
  return proofs;
}

double Monotone::probability_of(unsigned proof) const { return probability_of_any({proof}); }

double Monotone::probability_of_any(const std::vector<unsigned>& proofs) const {
  double sum = 0;
  for (unsigned world = 0; world < holds.size(); ++world) {
    if (std::ranges::none_of(proofs, [&](unsigned proof) { return (proof & ~world) == 0; })) continue;
    double weight = 1;
    for (std::size_t i = 0; i < probabilities.size(); ++i)
      weight *= (world >> i & 1) != 0 ? probabilities[i] : 1 - probabilities[i];
    sum += weight;
  }
  return sum;
}

unsigned Monotone::bits_of(const std::vector<std::string>& facts) {
  unsigned bits = 0;
  for (const std::string& fact : facts) bits |= 1U << std::stoi(fact.substr(1));
  return bits;
}

}  // namespace haply::test
