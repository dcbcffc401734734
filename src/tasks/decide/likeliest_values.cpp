#include "circuit/tape.hpp"
#include "exact/exact.hpp"
#include "ground/indicators.hpp"
#include "likeliest.hpp"

namespace haply {
namespace {

/// Branch and bound over the indicators of one independent part.
/// The bound takes the largest in place of the sum wherever terms differ in an indicator that each of them fixes.
class ValueSearch {
 public:
  ValueSearch(Tape tape, Id first_indicator, Budget& budget)
      : tape_(std::move(tape)), budget_(budget), values_(tape_.size()) {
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
    }
    group_terms();
  }

  /// Returns the weight of the best values, and enters them.
  Real run(std::vector<bool>& queries) {
    struct Branch {
      Id depth;
      Id side;
      Real bound;
    };
    Real best;
    std::vector<Id> sides;
    for (std::vector<Branch> stack{{0, 0, bound()}}; !stack.empty();) {
      const Branch branch = stack.back();
      stack.pop_back();
      if (!(best * (1 + 1e-12) < branch.bound)) continue;
      for (; !sides.empty() && sides.size() >= branch.depth; sides.pop_back()) fix(size_of(sides) - 1, kNone);
      if (branch.depth > 0) fix(branch.depth - 1, sides.emplace_back(branch.side));
      if (branch.depth == variables_.size()) {
        best = branch.bound;
        for (Id i = 0; i < sides.size(); ++i) queries[variables_[i].query] = sides[i] == 0;
        continue;
      }
      for (const Id side : {0, 1}) {
        fix(branch.depth, side);
        stack.push_back({branch.depth + 1, side, bound()});
      }
      fix(branch.depth, kNone);
      if (stack.back().bound < stack.end()[-2].bound) std::swap(stack.back(), stack.end()[-2]);
    }
    return best;
  }

 private:
  struct Variable {
    Id query;
    std::array<Id, 2> nodes{kNone, kNone};  ///< Of true and of false.
  };

  void fix(Id variable, Id side) {
    for (const Id other : {0, 1}) {
      if (const Id node = variables_[variable].nodes[other]; node != kNone)
        values_[node] = side == kNone || side == other ? 1 : 0;
    }
  }

  void group_terms() {
    constexpr std::uint64_t kEvenBits = 0x5555555555555555;
    const std::size_t width = variables_.size() / 32 + 1;
    budget_.reserve(8.0 * static_cast<double>(width) * tape_.size());
    std::vector<std::uint64_t> fixed(width * tape_.size());  // By node: two bits for each variable.
    for (Id bit = 0; bit < 2 * variables_.size(); ++bit) {
      if (const Id node = variables_[bit / 2].nodes[bit % 2]; node != kNone)
        fixed[node * width + bit / 64] |= std::uint64_t{1} << bit % 64;
    }
    for (Id id = 0; id < tape_.sums.size(); ++id) {
      const std::size_t first = terms_.size();
      for (const Tape::Product product : tape_.sums[id]) terms_.emplace_back(0, product);
      const auto terms = std::span(terms_).subspan(first);
      for (std::size_t word = 0; word < width; ++word) {
        const auto bits = [&](Tape::Product product) {
          return fixed[product.left * width + word] | fixed[product.right * width + word];
        };
        std::uint64_t in_all = UINT64_MAX;
        std::uint64_t decided = kEvenBits;
        for (const auto& [key, product] : terms)
          std::tie(in_all, decided) = std::pair(in_all & bits(product), decided & (bits(product) | bits(product) >> 1));
        fixed[(tape_.first_sum() + id) * width + word] = in_all;
        for (auto& [key, product] : terms) key = mix(key, bits(product) & decided);
      }
      std::ranges::stable_sort(terms, {}, [](const auto& term) { return term.first; });
      budget_.spend(terms.size() * width);
    }
  }

  Real bound() {
    auto term = terms_.begin();
    for (Id id = 0; id < tape_.sums.size(); ++id) {
      Real largest;
      for (const auto end = term + size_of(tape_.sums[id]); term != end;) {
        Real sum;
        for (const std::uint64_t key = term->first; term != end && term->first == key; ++term)
          sum += values_[term->second.left] * values_[term->second.right];
        largest = std::max(largest, sum);
      }
      values_[tape_.first_sum() + id] = largest;
    }
    budget_.spend(3 * tape_.work());
    return values_[tape_.root];
  }

  Tape tape_;
  Budget& budget_;
  std::vector<Variable> variables_;
  std::vector<std::pair<std::uint64_t, Tape::Product>>
      terms_;  ///< Those of a sum with different keys exclude each other.
  std::vector<Real> values_;
};

}  // namespace

Valuation likeliest_values(Problem problem, Budget& budget) {
  Valuation valuation{std::vector<bool>(problem.queries.size())};
  problem.program.renew_origins();
  const Id first_indicator = problem.program.atom_count();
  tie_indicators(problem, first_indicator);
  for (const Circuit& circuit : compile(problem, budget)) {
    valuation.probability *=
        ValueSearch(tape_of({&circuit, 1}, budget), first_indicator, budget).run(valuation.queries);
  }
  if (valuation.probability.is_zero()) throw ImpossibleEvidence();
  return valuation;
}

}  // namespace haply
