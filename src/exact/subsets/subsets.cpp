#include <fmt/core.h>

#include <bit>
#include <cfenv>
#include <limits>

#include "base/parallel.hpp"
#include "exact/strategies.hpp"

namespace haply {
namespace {

constexpr Id kMostAtoms = 26;

/// An independent rule between the atoms 0 to n - 1. From n it needs no atom; to n it must not fire.
struct Arc {
  Id from;
  Id to;
  double hit;
  double miss;
};

/// For each set of atoms, the probability that exactly those are derived.
///
/// With whole(S) the chance that all of S is derived by rules within S, and cut(T, S) that of no rule from T into S -
/// T, whole(S) = 1 - the sum over T < S of whole(T) * cut(T, S).
template <typename Number>
class Distribution {
 public:
  /// With `shakes`, every input is off by a few roundings.
  Distribution(Id count, const std::vector<Arc>& arcs, bool shakes)
      : count_(count), misses_(count + 1, std::vector<Number>(count + 1, 1)), sums_(std::size_t{1} << count) {
    for (const Arc& arc : arcs) {
      const auto roundings = static_cast<Number>(shakes ? 1 + (mix(arc.from, arc.to) >> 32) % 5 : 0);
      misses_[arc.to][arc.from] *=
          (arc.hit < 0.5 ? 1 - Number(arc.hit) : arc.miss) * (1 - roundings * std::numeric_limits<Number>::epsilon());
    }
  }

  std::vector<double> compute(const Budget& budget) {
    std::vector<double> exactly(sums_.size());
    for (Id set = 0; set < sums_.size() && (set % 64 != 0 || !budget.must_stop()); ++set) {
      const Number whole = 1 - sums_[set];
      inner_.assign(1, {0, 1});
      outer_.assign(1, {set, whole});
      for (Id atom = 0; atom < count_; ++atom) {
        if ((set >> atom & 1) == 0) widen(inner_.size() < kInnerSize ? inner_ : outer_, atom, cut(set, atom));
      }
      for (const Part high : outer_) {
        Number* const sums = sums_.data() + high.set;
        for (const Part low : inner_) sums[low.set] += high.cut * low.cut;
      }
      exactly[set] = std::fabs(static_cast<double>(outer_.back().cut * inner_.back().cut * cut(set, count_)));
    }
    return exactly;
  }

 private:
  struct Part {
    Id set;
    Number cut;
  };
  static constexpr std::size_t kInnerSize = 32;

  [[nodiscard]] Number cut(Id set, Id atom) const {
    Number product = misses_[atom][count_];
    for (; set != 0; set &= set - 1) product *= misses_[atom][std::countr_zero(set)];
    return product;
  }
  static void widen(std::vector<Part>& parts, Id atom, Number cut) {
    const std::size_t count = parts.size();
    parts.resize(2 * count);
    for (std::size_t i = 0; i < count; ++i) parts[count + i] = {parts[i].set | Id{1} << atom, parts[i].cut * cut};
  }

  Id count_;
  std::vector<std::vector<Number>> misses_;  ///< To each atom, from each.
  std::vector<Number> sums_;
  std::vector<Part> inner_;
  std::vector<Part> outer_;
};

bool agree(Real a, Real b) {
  return a == b || (!a.is_zero() && !b.is_zero() && std::fabs((a / b).to_double() - 1) < 1e-10);
}

class Subsets : public Attempt {
 public:
  explicit Subsets(const FactorGraph& graph) : graph_(graph) {
    for (Id variable = 0; variable < graph.variables.size(); ++variable) {
      if (graph.variables[variable].is_recursive) atoms_.push_back(variable);
    }
  }

  Marginals run(Turn& turn) override {
    if (atoms_.size() > kMostAtoms) throw Unsuitable();
    if (arcs_.empty()) find_arcs();
    turn.require(estimate());
    turn.budget().reserve(std::ldexp(100, static_cast<int>(atoms_.size())));
    // It subtracts, so it believes only what a second run with shaken inputs confirms.
    if (std::optional<Marginals> marginals = confirmed<double>(turn.budget())) return std::move(*marginals);
    if (std::optional<Marginals> marginals = confirmed<long double>(turn.budget())) return std::move(*marginals);
    throw Unsuitable();
  }

  [[nodiscard]] double estimate() const override {
    return atoms_.size() > kMostAtoms ? HUGE_VAL : 0.1 * std::pow(3, atoms_.size()) + 20 * std::pow(2, atoms_.size());
  }
  [[nodiscard]] bool waits() const override { return true; }
  [[nodiscard]] std::string describe() const override {
    return fmt::format("the subsets of {} recursive atoms", atoms_.size());
  }
  [[nodiscard]] Term bottleneck() const override { return atoms_.empty() ? Term() : graph_.variables[atoms_[0]].name; }

 private:
  /// The side of every rule must be an independent event.
  void find_arcs() {
    std::vector<Id> uses(graph_.variables.size());
    std::vector<Id> priors(graph_.variables.size(), kNone);
    for (Id factor = 0; factor < graph_.factor_count(); ++factor) {
      const std::vector<Id> scope = graph_.scope_of(factor);
      for (const Id variable : scope) ++uses[variable];
      if (factor < graph_.tables.size() && scope.size() == 1) priors[scope[0]] = factor;
    }
    const std::vector<Real> scalars = scalar_values(graph_.circuit);
    is_prior_.resize(graph_.tables.size());
    for (const FactorGraph::Rule& rule : graph_.rules) {
      const Id side = rule.side.variable;
      if (rule.tails[1] != kNone) throw Unsuitable();
      std::array<Real, 2> weights{0, side == kNone ? 1 : 0};
      if (side != kNone) {
        if (uses[side] != 2 || priors[side] == kNone || graph_.variables[side].is_recursive) throw Unsuitable();
        const std::vector<bool> fires = graph_.truth_table(rule.side);
        for (const FactorGraph::Row& row : graph_.tables[priors[side]].rows)
          weights[fires[row.index] ? 1 : 0] += scalars[row.weight];
        is_prior_[priors[side]] = true;
      }
      const Real total = weights[0] + weights[1];
      if (std::fabs(total.to_double() - 1) > 1e-12) throw Unsuitable();
      const Arc arc{index_of(atoms_, rule.tails[0]), index_of(atoms_, rule.head), weights[1].to_double(),
                    weights[0].to_double()};
      arcs_.push_back(arc);
      // Only the atom that is derived first can use an edge, so it is as good as two independent arcs.
      if (rule.is_symmetric) arcs_.push_back({arc.to, arc.from, arc.hit, arc.miss});
    }
  }

  template <typename Number>
  std::optional<Marginals> confirmed(Budget& budget) const {
    std::array<std::vector<double>, 2> exactly;
    std::feclearexcept(FE_UNDERFLOW);
    run_in_parallel(budget, 2, [&](std::size_t run) {
      exactly[run] = Distribution<Number>(size_of(atoms_), arcs_, run == 1).compute(budget);
    });
    budget.spend(static_cast<std::uint64_t>(estimate()));
    budget.check();
    if (std::fetestexcept(FE_UNDERFLOW) != 0) return std::nullopt;
    Marginals plain = marginals_with(exactly[0], budget);
    const Marginals shaken = marginals_with(exactly[1], budget);
    const bool is_sound = !plain.evidence.is_zero() && agree(plain.evidence, shaken.evidence) &&
                          std::ranges::equal(plain.probabilities, shaken.probabilities, agree);
    return is_sound ? std::optional(std::move(plain)) : std::nullopt;
  }

  /// Puts one table in the place of the rules.
  Marginals marginals_with(const std::vector<double>& exactly, Budget& budget) const {
    FactorGraph plain{.variables = graph_.variables, .circuit = graph_.circuit};
    for (Id table = 0; table < graph_.tables.size(); ++table) {
      if (!is_prior_[table]) plain.tables.push_back(graph_.tables[table]);
    }
    FactorGraph::Table& joint = plain.tables.emplace_back();
    Id required = 0;
    std::vector<Id> read;
    for (Id i = 0; i < atoms_.size(); ++i) {
      const FactorGraph::Variable& atom = graph_.variables[atoms_[i]];
      required |= atom.is_required ? Id{1} << i : 0;
      if (atom.is_read) read.push_back(i);
      if (atom.is_read) joint.scope.push_back(atoms_[i]);
    }
    std::vector<double> sums(std::size_t{1} << read.size());
    for (Id set = required; set < exactly.size(); set = (set + 1) | required) {
      Id index = 0;
      for (Id i = 0; i < read.size(); ++i) index |= (set >> read[i] & 1) << i;
      sums[index] += exactly[set];
    }
    for (Id index = 0; index < sums.size(); ++index) {
      plain.circuit.inputs.push_back({plain.circuit.add_scalar(), kNone, sums[index]});
      joint.rows.push_back({index, plain.circuit.inputs.back().node});
    }
    // What is left may be too wide as well; then the rivals are the better hope.
    Turn turn(budget, 8 * estimate() + 1e8);
    try {
      return attempt_junction_tree(plain, Wanted::Numbers)->run(turn);
    } catch (const Turn::Over&) {
      throw Unsuitable();
    }
  }

  const FactorGraph& graph_;
  std::vector<Id> atoms_;
  std::vector<Arc> arcs_;
  std::vector<bool> is_prior_;
};

}  // namespace

std::unique_ptr<Attempt> attempt_subsets(const FactorGraph& graph) { return std::make_unique<Subsets>(graph); }

}  // namespace haply
