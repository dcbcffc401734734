#include "sampling/weighting.hpp"

namespace haply {

void propagate_evidence(Problem& problem) {
  const GroundProgram& program = problem.program;
  std::vector<bool> is_listed(2 * std::size_t{program.atom_count()});
  const auto imply = [&](Literal literal) {
    if (!is_listed[literal.code()]) problem.evidence.push_back(literal);
    is_listed[literal.code()] = true;
  };
  std::ranges::for_each(std::exchange(problem.evidence, {}), imply);
  for (std::size_t next = 0; next < problem.evidence.size(); ++next) {
    const Literal literal = problem.evidence[next];
    const Atom& atom = program.atom(literal.atom());
    for (const auto body : program.bodies(literal.atom())) {
      if (literal.negated() && body.size() == 1) imply(~body[0]);
      if (!literal.negated() && atom.first_rule == atom.last_rule) std::ranges::for_each(body, imply);
    }
  }
}

Weighting::Weighting(const Plan& plan) : program_(plan.problem.program) {
  // Each as early as can be, before the other values of its variable read the same choices.
  for (const Literal literal : plan.problem.evidence) {
    if (literal.is_constant() || plan.recursion.is_recursive(literal.atom())) continue;
    Id step = 0;
    for (const auto body : program_.bodies(literal.atom())) {
      for (const Literal part : body) step = std::max(step, plan.step_after[part.atom()]);
    }
    observed_.emplace_back(step, literal);
  }
  std::ranges::sort(observed_);
}

void Weighting::evaluate(Block& block, Random& random, std::span<Real> weights) const {
  std::ranges::fill(weights, Real(1));
  for (const auto& [step, literal] : observed_) {
    block.evaluate(step);
    if (!program_.atom(literal.atom()).is_outcome()) {
      weigh(literal, block, random, weights);
    } else if (!block.is_drawn(literal.atom())) {
      for (Id lane = 0; lane < Bits::kLanes; ++lane) restrict({&literal, 1}, lane, block, random, weights[lane]);
    }
  }
  block.evaluate();
}

void Weighting::weigh(Literal observed, Block& block, Random& random, std::span<Real> weights) const {
  // Each rule may have a switch: an outcome still to be drawn. The rest of its body is read now.
  std::vector<std::pair<Literal, Bits>> rules;
  for (const auto body : program_.bodies(observed.atom())) {
    const auto is_switch = [&](Literal literal) {
      return program_.atom(literal.atom()).is_outcome() && !block.is_drawn(literal.atom());
    };
    const auto found = std::find_if(body.rbegin(), body.rend(), is_switch);
    auto& [own_switch, is_ready] = rules.emplace_back(found == body.rend() ? kAlways : *found, ~Bits());
    for (const Literal literal : body) is_ready = literal == own_switch ? is_ready : is_ready & block[literal];
  }
  Bits once;
  Bits twice;
  for (auto& [own_switch, is_ready] : rules) {
    if (own_switch != kAlways && block.is_drawn(own_switch.atom()))
      is_ready = is_ready & block[std::exchange(own_switch, kAlways)];
    twice = twice | (once & is_ready);
    once = once | is_ready;
  }
  std::erase_if(rules, [](const auto& rule) { return rule.first == kAlways; });
  std::ranges::sort(rules, {}, [](const auto& rule) { return rule.first; });
  std::vector<Literal> needed;
  for (auto first = rules.begin(); first != rules.end();) {
    const auto choice = [&](const auto& rule) { return program_.atom(rule.first.atom()).choice; };
    const auto end = std::find_if(first, rules.end(), [&](const auto& rule) { return choice(rule) != choice(*first); });
    Bits lanes;
    for (auto rule = first; rule != end; ++rule) lanes = lanes | rule->second;
    (observed.negated() ? lanes : lanes & ~twice).each([&](Id lane) {
      needed.clear();
      for (auto rule = first; rule != end; ++rule) {
        if (rule->second[lane]) needed.push_back(rule->first.negated_if(observed.negated()));
      }
      restrict(needed, lane, block, random, weights[lane]);
    });
    first = end;
  }
}

void Weighting::restrict(std::span<const Literal> literals, Id lane, Block& block, Random& random, Real& weight) const {
  const Choice& choice = program_.choice_of(literals[0].atom());
  const auto allowed = [&](Id i) {
    const Id outcome = choice.first_outcome + i;
    const bool agrees = std::ranges::all_of(
        literals, [&](Literal literal) { return (literal.atom() == outcome) != literal.negated(); });
    return agrees ? program_.atom(outcome).weight : 0;
  };
  double total = 0;
  for (Id i = 0; i < choice.outcome_count; ++i) total += allowed(i);
  weight *= total;
  block.force(choice.first_outcome + random.pick(choice.outcome_count, allowed, total), lane);
}

}  // namespace haply
