// Marginal MAP by branch and bound on a circuit, after Park and Darwiche. Each query gets an indicator, so that the
// circuit's value with all indicators set is the joint weight of those values.
//
// The shortcut "map-bounds" bounds the best completion by taking the largest term in place of the sum wherever the
// terms fix some indicator differently: any completion keeps at most one such group. If the circuit sums out all else
// first, as it does for a hidden Markov model, the bound is the Viterbi algorithm, and the values along its best terms
// reach it.
#include "base/id_table.hpp"
#include "circuit/tape.hpp"
#include "exact/exact.hpp"
#include "ground/indicators.hpp"
#include "likeliest.hpp"

namespace haply {
namespace {

/// Searches the indicators of one independent part.
class ValueSearch {
 public:
  ValueSearch(Tape tape, Id first_indicator, bool uses_maxima, Budget& budget)
      : tape_(std::move(tape)), budget_(budget), values_(tape_.size()), sides_of_leaves_(tape_.first_sum(), kNone) {
    std::vector<std::pair<Id, Id>> found;
    values_[Circuit::kOne] = 1;
    for (Id leaf = 0; leaf < tape_.leaves.size(); ++leaf) {
      const auto [outcome, weight] = tape_.leaves[leaf];
      values_[Tape::kFirstLeaf + leaf] = outcome < first_indicator ? weight : 1;
      if (outcome >= first_indicator) found.emplace_back(outcome - first_indicator, Tape::kFirstLeaf + leaf);
    }
    std::ranges::sort(found);
    for (const auto& [number, node] : found) {
      if (variables_.empty() || variables_.back().query != number / 2) variables_.push_back({number / 2});
      variables_.back().nodes[number % 2] = node;
      sides_of_leaves_[node] = 2 * (size_of(variables_) - 1) + number % 2;
    }
    group_terms(uses_maxima);
  }

  /// Takes the values along the best terms of the bound. Returns whether they reach it.
  bool guess() {
    highest_ = bound();
    best_sides_ = sides_along_best_terms();
    for (Id variable = 0; variable < variables_.size(); ++variable) fix(variable, best_sides_[variable]);
    best_ = bound();
    for (Id variable = 0; variable < variables_.size(); ++variable) fix(variable, kNone);
    return !can_win(highest_);
  }

  /// After `guess`: returns the weight of the best values, and enters them.
  Real run(std::vector<bool>& queries) {
    branch_and_bound();
    for (Id i = 0; i < variables_.size(); ++i) queries[variables_[i].query] = best_sides_[i] == 0;
    return best_;
  }

 private:
  struct Variable {
    Id query;
    std::array<Id, 2> nodes{kNone, kNone};  ///< Of true and of false.
  };
  struct GroupedTerm {
    std::uint64_t group;  ///< Terms of one sum in different groups exclude each other.
    Tape::Product product;
  };

  void fix(Id variable, Id side) {
    for (const Id other : {0, 1}) {
      if (const Id node = variables_[variable].nodes[other]; node != kNone)
        values_[node] = side == kNone || side == other ? 1 : 0;
    }
  }

  /// Weights that differ by less are tied, for all that rounding lets us know.
  [[nodiscard]] bool can_win(Real weight) const { return best_ * (1 + 1e-12) < weight; }

  void branch_and_bound() {
    struct Branch {
      Id depth;
      Id side;
      Real bound;
    };
    std::vector<Id> sides;
    for (std::vector<Branch> stack{{0, 0, highest_}}; !stack.empty();) {
      const Branch branch = stack.back();
      stack.pop_back();
      if (!can_win(branch.bound)) continue;
      for (; !sides.empty() && sides.size() >= branch.depth; sides.pop_back()) fix(size_of(sides) - 1, kNone);
      if (branch.depth > 0) fix(branch.depth - 1, sides.emplace_back(branch.side));
      if (branch.depth == variables_.size()) {
        best_ = branch.bound;
        best_sides_ = sides;
        continue;
      }
      for (const Id side : {0, 1}) {
        fix(branch.depth, side);
        stack.push_back({branch.depth + 1, side, bound()});
      }
      fix(branch.depth, kNone);
      if (stack.back().bound < stack.end()[-2].bound) std::swap(stack.back(), stack.end()[-2]);
    }
  }

  /// For each node it finds the sides that all its terms have, as 2 * variable + side. Any subset of them would do.
  void group_terms(bool uses_maxima) {
    constexpr std::size_t kMostSidesKept = 512;
    Lists<Id> fixed;
    for (const Id side : sides_of_leaves_) {
      if (uses_maxima && side != kNone && !contains(variables_[side / 2].nodes, kNone)) fixed.push(side);
      fixed.close();
    }
    terms_.reserve(tape_.sums.items().size());
    Lists<Id> by_term;
    std::vector<Id> sides;
    std::vector<Id> decided;  // The sides of the first term whose variables all terms fix.
    for (Id id = 0; id < tape_.sums.size(); ++id) {
      by_term.clear();
      for (const auto [left, right] : tape_.sums[id]) {
        sides.clear();
        std::ranges::set_union(fixed[left], fixed[right], std::back_inserter(sides));
        by_term.add(sides);
      }
      decided.assign(by_term[0].begin(), by_term[0].end());
      sides = decided;
      for (Id term = 1; term < by_term.size(); ++term) {
        const auto has = [&](Id side) { return std::ranges::binary_search(by_term[term], side); };
        std::erase_if(decided, [&](Id side) { return !has(side) && !has(side ^ 1); });
        std::erase_if(sides, [&](Id side) { return !has(side); });
      }
      fixed.add(std::span(sides).last(std::min(sides.size(), kMostSidesKept)));
      add_terms(tape_.sums[id], by_term, decided);
      budget_.spend(4 + 2 * by_term.items().size());
    }
  }

  // A collision of hashes joins two groups, which only weakens the bound.
  void add_terms(std::span<const Tape::Product> products, const Lists<Id>& sides, std::span<const Id> decided) {
    for (Id term = 0; term < products.size(); ++term) {
      std::uint64_t group = 0;
      for (const Id side : decided) {
        if (!std::ranges::binary_search(sides[term], side)) group = mix(group + 1, side);
      }
      terms_.push_back({group, products[term]});
    }
    std::ranges::sort(std::span(terms_).last(products.size()), {}, [](const GroupedTerm& term) {
      return std::tuple(term.group, term.product.left, term.product.right);
    });
  }

  [[nodiscard]] Real value_of(const GroupedTerm& term) const {
    return values_[term.product.left] * values_[term.product.right];
  }

  /// The group of some terms that has the largest sum, and that sum.
  [[nodiscard]] std::pair<std::span<const GroupedTerm>, Real> best_group(std::span<const GroupedTerm> terms) const {
    std::pair<std::span<const GroupedTerm>, Real> best;
    while (!terms.empty()) {
      Real sum;
      std::size_t count = 0;
      for (; count < terms.size() && terms[count].group == terms[0].group; ++count) sum += value_of(terms[count]);
      if (best.second < sum) best = {terms.first(count), sum};
      terms = terms.subspan(count);
    }
    return best;
  }

  [[nodiscard]] std::span<const GroupedTerm> terms_of(Id sum) const {
    return {terms_.data() + (tape_.sums[sum].data() - tape_.sums.items().data()), tape_.sums[sum].size()};
  }

  /// It is exact once all indicators are set.
  Real bound() {
    for (Id id = 0; id < tape_.sums.size(); ++id) values_[tape_.first_sum() + id] = best_group(terms_of(id)).second;
    budget_.spend(3 * tape_.work());
    return values_[tape_.root];
  }

  /// Follows the largest term of the best group of each sum. The result has some weight if the last bound has.
  [[nodiscard]] std::vector<Id> sides_along_best_terms() const {
    std::vector<Id> sides(variables_.size(), 1);
    for (std::vector<Id> pending{tape_.root}; !pending.empty();) {
      const Id node = pending.back();
      pending.pop_back();
      if (node < tape_.first_sum()) {
        if (const Id side = sides_of_leaves_[node]; side != kNone) sides[side / 2] = side % 2;
      } else if (const auto group = best_group(terms_of(node - tape_.first_sum())).first; !group.empty()) {
        const GroupedTerm term = std::ranges::max(group, [&](auto a, auto b) { return value_of(a) < value_of(b); });
        pending.insert(pending.end(), {term.product.left, term.product.right});
      }
    }
    return sides;
  }

  Tape tape_;
  Budget& budget_;
  std::vector<Variable> variables_;
  std::vector<GroupedTerm> terms_;
  std::vector<Real> values_;
  std::vector<Id> sides_of_leaves_;
  Real highest_;
  Real best_;
  std::vector<Id> best_sides_;
};

}  // namespace

Valuation likeliest_values(Problem problem, Budget& budget) {
  Valuation valuation{std::vector<bool>(problem.queries.size())};
  problem.program.renew_origins();
  const Id first_indicator = problem.program.atom_count();
  tie_indicators(problem, first_indicator);
  const ExactOptions options{.wanted = Wanted::Circuits, .first_indicator = first_indicator};
  for (const Circuit& circuit : solve_exactly(problem, options, budget).circuits) {
    ValueSearch search(tape_of({&circuit, 1}, budget), first_indicator, budget.shortcuts.take("map-bounds"), budget);
    const std::optional<Real> best =
        search.guess() ? std::nullopt : best_of_undominated(circuit, first_indicator, valuation.queries, budget);
    valuation.probability *= best ? *best : search.run(valuation.queries);
  }
  if (valuation.probability.is_zero()) throw ImpossibleEvidence();
  return valuation;
}

}  // namespace haply
