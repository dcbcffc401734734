#include "explanations.hpp"

#include "exact/diagrams/well_founded.hpp"
#include "ground/passes/relax.hpp"

// Each outcome gets a switch that says whether a set has it. What a set proves then only grows with its switches, and
// the minimal sets of such a function follow from its diagram: Rauzy's method for the cut sets of fault trees.

namespace haply {
namespace {

/// The minimal assignments of a monotone function over so many levels.
Bdd minimal_sets(Bdds& bdds, Bdd function, Id level_count, Turn& turn) {
  std::vector<Bdd> minimal(2 * std::size_t{bdds.node_count()});
  std::vector<bool> is_reached(minimal.size());
  const auto each = [](Id code) { return Bdd::of(code / 2, code % 2 == 1); };
  is_reached[function.code()] = true;
  for (Id code = function.code(); code > kTrue.code(); --code) {
    if (is_reached[code]) is_reached[bdds.low(each(code)).code()] = is_reached[bdds.high(each(code)).code()] = true;
  }
  std::vector<Bdd> nothing_from(level_count + 1, kTrue);
  for (Id level = level_count; level-- > 0;) nothing_from[level] = bdds.decide(level, nothing_from[level + 1], kFalse);
  // A minimal set lacks all that its function skips.
  const auto from = [&](Id first_level, Bdd f) {
    if (bdds.level(f) == kNone) return f == kTrue ? nothing_from[first_level] : kFalse;
    Bdd sets = minimal[f.code()];
    for (Id level = bdds.level(f); level-- > first_level; turn.spend(2)) sets = bdds.decide(level, sets, kFalse);
    return sets;
  };
  for (Id code = kTrue.code() + 1; code <= function.code(); ++code) {
    if (!is_reached[code]) continue;
    const Id level = bdds.level(each(code));
    const Bdd low = bdds.low(each(code));
    const Bdd with_it = bdds.conjoin(from(level + 1, bdds.high(each(code))), ~low, turn);
    minimal[code] = bdds.decide(level, from(level + 1, low), with_it);
  }
  return from(0, function);
}

Circuit compile_in_order(const Problem& problem, const Problem& switched, const std::vector<Id>& switches,
                         const std::vector<Id>& choices, Turn& turn) {
  Lists<Id> rivals;
  std::vector<Id> order;
  std::vector<Id> origins(switched.program.atom_count(), kNone);
  for (const Id choice : choices) {
    const auto [first, count, origin] = problem.program.choice(choice);
    for (Id i = 0; i < count; ++i) {
      if (switches[first + i] == kNone) continue;
      rivals.push(switches[first + i]);
      order.push_back(switched.program.atom(switches[first + i]).choice);
      origins[switches[first + i]] = origin + i;
    }
    rivals.close();
  }
  WellFoundedModel model(switched, order);
  Worlds& worlds = model.worlds();
  const Bdd minimal = minimal_sets(worlds.bdds, model.build(turn)[0], size_of(order), turn);
  Bdd consistent = kTrue;
  for (Id choice = rivals.size(); choice-- > 0;) {
    Bdd none = consistent;
    for (auto outcome = rivals[choice].rbegin(); outcome != rivals[choice].rend(); ++outcome) {
      const Id level = worlds.bdds.level(worlds.with(*outcome));
      consistent = worlds.bdds.decide(level, consistent, none);
      none = worlds.bdds.decide(level, none, kFalse);
    }
  }
  Circuit circuit;
  circuit.end_with(worlds.weigh(std::array{worlds.bdds.conjoin(minimal, consistent, turn)}, circuit, turn.budget())[0]);
  for (Circuit::Input& input : circuit.inputs) input.outcome = origins[input.outcome];
  return circuit;
}

}  // namespace

Circuit minimal_explanations(const Problem& problem, Budget& budget) {
  Problem switched;
  OutcomeSwitches switches(problem.program, Outlook::Sure, switched.program);
  Relaxation relaxation(problem.program, std::vector<bool>(problem.program.choice_count(), true), std::ref(switches),
                        switched.program, budget);
  for (const Literal literal : problem.evidence) switched.evidence.push_back(relaxation.image(literal, Outlook::Sure));
  for (double allowance = 1e6;; allowance *= 4) {
    for (const auto order : {choices_depth_first, choices_breadth_first}) {
      try {
        Turn turn(budget, allowance);
        return compile_in_order(problem, switched, switches.switches(), order(problem), turn);
      } catch (const Turn::Over&) {
        continue;
      }
    }
  }
}

}  // namespace haply
