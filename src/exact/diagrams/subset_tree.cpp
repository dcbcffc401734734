#include "subset_tree.hpp"

#include "well_founded.hpp"

namespace haply {

std::optional<SubsetTree> possible_subsets(const GroundProgram& program, std::span<const Literal> literals,
                                           Budget& budget) {
  constexpr std::ptrdiff_t kFew = 8;
  constexpr std::ptrdiff_t kMany = 20;
  const auto derived = std::ranges::count_if(
      literals, [&](Literal literal) { return !literal.is_constant() && !program.atom(literal.atom()).is_outcome(); });
  if (derived <= kFew || !budget.shortcuts.allows("possible-subsets")) return std::nullopt;
  try {
    Turn turn(budget, std::ldexp(32, static_cast<int>(std::min(derived, kMany))));
    turn.require(program.atom_count() / 16.0);
    const Problem problem = Extractor(program).extract(literals, {});
    turn.spend(problem.program.size());
    if (problem.program.has_open_atom()) return std::nullopt;
    WellFoundedModel model(problem, choices_depth_first(problem));
    const std::vector<Bdd> sets = model.build(turn);
    SubsetTree tree{{kNone, kNone}};
    std::vector<std::pair<Id, Bdd>> states{{0, kTrue}};  // By node: its depth and its worlds.
    for (Id node = 0; node < tree.size(); ++node, turn.spend(8)) {
      const auto [depth, worlds] = states[node];
      for (Id side = 0; side < 2 && depth < literals.size(); ++side) {
        const Bdd left = model.worlds().bdds.conjoin(worlds, sets[depth + 1].negated_if(side == 1), turn);
        if (left == kFalse) continue;
        tree[node][side] = size_of(tree);
        tree.push_back({kNone, kNone});
        states.emplace_back(depth + 1, left);
      }
    }
    budget.shortcuts.note("possible-subsets");
    return tree;
  } catch (const Turn::Over&) {
  } catch (const UndefinedAtom&) {  // It is an error only if an answer needs it.
  }
  return std::nullopt;
}

}  // namespace haply
