#include "sampling/evidence/weighting.hpp"

#include <limits>
#include <map>

#include "base/id_table.hpp"
#include "ground/weights.hpp"

namespace haply {

Real real_of_log(double logarithm) {
  constexpr double kStep = 512;
  auto steps = static_cast<std::uint64_t>(std::abs(logarithm) / kStep);
  Real result = std::exp(std::fmod(logarithm, kStep));
  for (Real factor = std::exp(std::copysign(kStep, logarithm)); steps > 0; steps /= 2) {
    if (steps % 2 == 1) result *= factor;
    factor *= factor;
  }
  return result;
}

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

Weighting::Weighting(const Plan& plan, Switches switches) : program_(plan.problem.program) {
  // Observed outcomes come first. The false ones are one observation, so that a choice can avoid them all at once.
  Observation excluded{0, false};
  for (const Literal written : plan.problem.evidence) {
    const Literal literal = program_.as_outcome(written);
    if (!program_.atom(literal.atom()).is_outcome()) continue;
    if (literal.negated()) {
      excluded.rules.push_back({.rest = {~literal}});
    } else {
      observations_.push_back({0, true, {{.rest = {literal}}}});
    }
  }
  observations_.push_back(std::move(excluded));
  // The others as early as can be, before the other values of their variables read the same choices.
  for (const Literal literal : plan.problem.evidence) {
    const Id atom = literal.atom();
    if (literal.is_constant() || program_.atom(atom).is_outcome() || plan.recursion.is_recursive(atom)) continue;
    Observation& observation = observations_.emplace_back(Observation{0, !literal.negated()});
    for (const auto body : program_.bodies(atom)) {
      Rule& rule = observation.rules.emplace_back();
      for (const Literal part : body) {
        rule.rest.push_back(program_.as_outcome(part));
        observation.step = std::max(observation.step, plan.step_after[part.atom()]);
      }
    }
  }
  std::ranges::stable_sort(observations_, {}, &Observation::step);

  // By choice: the first step before which it has been read.
  std::vector<Id> first_reads(program_.choice_count(), kNone);
  const auto read = [&](Id atom, Id step) {
    if (const Id choice = program_.atom(atom).choice; choice != kNone)
      first_reads[choice] = std::min(first_reads[choice], step);
  };
  for (Id atom = 0; atom < program_.atom_count(); ++atom) {
    for (const auto body : program_.bodies(atom)) {
      for (const Literal literal : body) read(literal.atom(), plan.step_after[atom]);
    }
  }
  for (Observation& observation : observations_) {
    observation.draws_rule = switches == Switches::All && take_all_switches(observation, first_reads);
    if (!observation.draws_rule) pick_switches(observation, first_reads);
    for (const Rule& rule : observation.rules) {
      if (rule.own_switch != kNone) read(rule.own_switch, 0);
      for (const Literal literal : rule.rest) read(literal.atom(), 0);
      for (const Literal literal : rule.switches) read(literal.atom(), 0);
      work_ += (observation.draws_rule ? 100 : 10) + rule.rest.size();
    }
    work_ += Bits::kLanes / 4;
  }
}

/// Returns false, and changes nothing, unless the atom is true and some rule of it has several.
bool Weighting::take_all_switches(Observation& observation, const std::vector<Id>& first_reads) const {
  KeyNumbering negated;
  for (const Rule& rule : observation.rules) {
    for (const Literal literal : rule.rest) {
      if (literal.negated()) negated.insert(program_.atom(literal.atom()).choice);
    }
  }
  const auto is_switch = [&](Literal literal) {
    const Id choice = program_.atom(literal.atom()).choice;
    return choice != kNone && first_reads[choice] > observation.step && negated.find(choice) == kNone;
  };
  const auto has_several = [&](const Rule& rule) { return std::ranges::count_if(rule.rest, is_switch) > 1; };
  if (!observation.is_true || std::ranges::none_of(observation.rules, has_several)) return false;
  std::vector<Rule> rules;
  for (Rule rule : observation.rules) {
    sort_unique(rule.rest);
    std::ranges::copy_if(rule.rest, std::back_inserter(rule.switches), is_switch);
    std::erase_if(rule.rest, is_switch);
    Real weight = 1;
    for (const Literal literal : rule.switches) weight *= program_.atom(literal.atom()).weight;
    const auto clash = [&](Literal a, Literal b) { return program_.excludes(a, b); };
    if (weight.is_zero() || std::ranges::adjacent_find(rule.switches, clash) != rule.switches.end()) continue;
    if (weight < std::numeric_limits<double>::min()) return false;
    rule.weight = weight.to_double();
    rules.push_back(std::move(rule));
  }
  observation.rules = std::move(rules);
  return true;
}

// Where the rules weigh more than 1 together, plain rejection is the better case of the same estimate.
void Weighting::draw_rule(const Observation& observation, Block& block, Random& random, LogWeights& weights) {
  std::vector<Bits> ready;
  std::array<double, Bits::kLanes> totals{};
  for (const Rule& rule : observation.rules)
    ready.emplace_back(block.all_of(rule.rest)).each([&](Id lane) { totals[lane] += rule.weight; });
  Bits weighted;
  std::array<double, Bits::kLanes> points{};
  for (Id lane = 0; lane < Bits::kLanes; ++lane) {
    weighted.set(lane, totals[lane] > 0 && totals[lane] <= 1);
    points[lane] = random.uniform() * totals[lane];
  }
  std::array<double, Bits::kLanes> sums{};
  Bits waiting = weighted;
  for (std::size_t i = 0; i < ready.size(); ++i) {
    Bits drawn;
    (ready[i] & waiting).each([&](Id lane) {
      sums[lane] += observation.rules[i].weight;
      if (sums[lane] >= points[lane]) drawn.set(lane);
    });
    if (!drawn.any()) continue;
    for (const Literal literal : observation.rules[i].switches) block.force(literal.atom(), drawn);
    waiting = waiting & ~drawn;
  }
  std::array<Id, Bits::kLanes> holding{};
  for (std::size_t i = 0; i < ready.size(); ++i) {
    if (ready[i].any())
      (ready[i] & block.all_of(observation.rules[i].switches)).each([&](Id lane) { ++holding[lane]; });
  }
  weighted.each([&](Id lane) { weights[lane] += std::log(totals[lane] / holding[lane]); });
}

/// A choice can serve only if it is the switch of each rule that has it. Those in the fewest rules are tried first, as
/// they are the rules' own labels, and of them the least likely.
void Weighting::pick_switches(Observation& observation, const std::vector<Id>& first_reads) {
  struct Uses {
    std::vector<std::pair<Rule*, Literal>> places;
    double weight = 0;
  };
  std::map<Id, Uses> unread;
  for (Rule& rule : observation.rules) {
    sort_unique(rule.rest);
    for (const Literal literal : rule.rest) {
      const Atom& atom = program_.atom(literal.atom());
      if (!atom.is_outcome() || first_reads[atom.choice] <= observation.step) continue;
      unread[atom.choice].places.emplace_back(&rule, literal);
      unread[atom.choice].weight += atom.weight;
    }
  }
  std::vector<const Uses*> candidates;
  candidates.reserve(unread.size());
  for (const auto& [choice, uses] : unread) candidates.push_back(&uses);
  std::ranges::stable_sort(candidates, {},
                           [](const Uses* uses) { return std::pair(uses->places.size(), uses->weight); });
  const auto is_unfit = [](const auto& place) { return place.first->own_switch != kNone || place.second.negated(); };
  const auto share_rule = [](const auto& a, const auto& b) { return a.first == b.first; };
  for (const Uses* uses : candidates) {
    if (std::ranges::any_of(uses->places, is_unfit)) continue;
    if (std::ranges::adjacent_find(uses->places, share_rule) != uses->places.end()) continue;
    for (const auto& [rule, literal] : uses->places) {
      rule->own_switch = literal.atom();
      is_switch_[program_.atom(literal.atom()).choice] = true;
      std::erase(rule->rest, literal);
      const double factor = weight_of_literal(program_, literal.negated_if(!observation.is_true));
      if (factor > 0) least_factor_ = std::min(least_factor_, factor);
    }
  }
  std::ranges::stable_sort(observation.rules, {}, &Rule::own_switch);
}

std::vector<Weighting::Case> Weighting::cases_of(const Observation& observation, Block& block) const {
  std::vector<Case> cases;
  Bits holds_anyway;
  std::size_t first = 0;  // Of the cases of the choice at hand.
  for (const Rule& rule : observation.rules) {
    Bits ready = block.all_of(rule.rest);
    if (rule.own_switch == kNone) holds_anyway = holds_anyway | ready;
    if (rule.own_switch == kNone || !ready.any()) continue;
    const Id choice = program_.atom(rule.own_switch).choice;
    if (!cases.empty() && cases.back().choice != choice) first = cases.size();
    for (std::size_t i = first, end = cases.size(); i < end; ++i) {
      const Bits both = cases[i].lanes & ready;
      ready = ready & ~both;
      if (!both.any() || cases[i].firing.back() == rule.own_switch) continue;
      cases[i].lanes = cases[i].lanes & ~both;
      Case wider{.lanes = both, .choice = choice, .firing = cases[i].firing};
      wider.firing.push_back(rule.own_switch);
      if (cases[i].lanes.any()) {
        cases.push_back(std::move(wider));
      } else {
        cases[i] = std::move(wider);
      }
    }
    if (ready.any()) cases.push_back({.lanes = ready, .choice = choice, .firing = {rule.own_switch}});
  }
  for (Case& own : cases) {
    own.lanes = own.lanes & ~holds_anyway;
    const auto [start, count, origin] = program_.choice(own.choice);
    for (Id outcome = start; outcome < start + count; ++outcome)
      (std::ranges::binary_search(own.firing, outcome) ? own.on : own.off) += program_.atom(outcome).weight;
  }
  return cases;
}

void Weighting::evaluate(Block& block, Random& random, LogWeights& weights) const {
  weights.fill(0);
  for (const Observation& observation : observations_) {
    block.evaluate(observation.step);
    if (observation.draws_rule) {
      draw_rule(observation, block, random, weights);
      continue;
    }
    std::vector<Case> cases = cases_of(observation, block);
    if (observation.is_true) {
      make_true(cases, block, random, weights);
      continue;
    }
    for (const Case& own : cases) {
      if (own.off == 0) continue;
      own.lanes.each([&, factor = std::log(own.off)](Id lane) { weights[lane] += factor; });
      restrict(own, false, own.lanes, block, random);
    }
  }
  block.evaluate();
}

// From the last case back, a case is the first to fire with its share of the chance that it or a later one does.
void Weighting::make_true(std::vector<Case>& cases, Block& block, Random& random, LogWeights& weights) const {
  std::erase_if(cases, [](const Case& own) { return own.on == 0; });
  Bits once;
  Bits twice;
  for (const Case& own : cases) {
    twice = twice | (once & own.lanes);
    once = once | own.lanes;
  }
  std::array<double, Bits::kLanes> chances;  // NOLINT(cppcoreguidelines-pro-type-member-init): few are needed.
  twice.each([&](Id lane) { chances[lane] = 0; });
  for (auto own = cases.rbegin(); own != cases.rend(); ++own) {
    own->is_first = own->lanes & ~twice;
    own->is_first.each([&, factor = std::log(own->on)](Id lane) { weights[lane] += factor; });
    (own->lanes & twice).each([&](Id lane) {
      const double later = own->off * chances[lane];
      chances[lane] = own->on + later;
      own->is_first.set(lane, later == 0 || random.uniform() * chances[lane] < own->on);
    });
  }
  twice.each([&](Id lane) { weights[lane] += std::log(chances[lane]); });
  Bits unfired = once;
  for (const Case& own : cases) {
    restrict(own, true, unfired & own.is_first, block, random);
    unfired = unfired & ~own.is_first;
    restrict(own, false, unfired & own.lanes, block, random);
  }
}

/// A draw that is allowed stays, and the others are drawn anew. That too is a draw from the allowed outcomes.
void Weighting::restrict(const Case& own, bool fires, Bits lanes, Block& block, Random& random) const {
  if (!lanes.any()) return;
  const Choice& choice = program_.choice(own.choice);
  const auto is_allowed = [&](Id outcome) { return std::ranges::binary_search(own.firing, outcome) == fires; };
  if ((fires ? own.firing.size() : choice.outcome_count - own.firing.size()) == 1) {
    Id only = fires ? own.firing[0] : choice.first_outcome;
    while (!is_allowed(only)) ++only;
    return block.force(only, lanes);
  }
  Bits firing;
  for (const Id outcome : own.firing) firing = firing | block[Literal::of(outcome)];
  const auto weight_of = [&](Id i) {
    return is_allowed(choice.first_outcome + i) ? program_.atom(choice.first_outcome + i).weight : 0;
  };
  (lanes & (fires ? ~firing : firing)).each([&](Id lane) {
    block.force(choice.first_outcome + random.pick(choice.outcome_count, weight_of, fires ? own.on : own.off), lane);
  });
}

}  // namespace haply
