// Branch and bound over policies. Invariant: a set of policies is skipped only if a bound shows that none of them leads
// the incumbent by more than rounding. Each bound is a shortcut, with its condition beside it.
#include "policy_search.hpp"

#include <numeric>

#include "base/id_table.hpp"
#include "exact/strategies.hpp"
#include "likeliest.hpp"

namespace haply {
namespace {

void adopt(Score& score, const Policy& policy) {
  for (Id decision = 0; decision < policy.size(); ++decision) score.set(decision, policy[decision]);
}

/// The best values of some decisions that share no term with the others.
class GroupSearch {
 public:
  GroupSearch(Score& score, std::span<const Id> decisions, Incumbent& best, Budget& budget)
      : score_(score), decisions_(decisions.begin(), decisions.end()), best_(best), budget_(budget) {}

  void run() {
    // Tables pay where many decisions are loosely linked.
    constexpr std::size_t kFewDecisions = 30;
    const Shortcuts& shortcuts = budget_.shortcuts;
    const bool is_concave = score_.has_diminishing_returns() && shortcuts.allows("concave-relaxation") &&
                            std::ranges::all_of(decisions_, [&](Id decision) { return score_.may_fail(decision); });
    const bool suits_tables = score_.is_additive() && !(is_concave && decisions_.size() <= kFewDecisions);
    if (suits_tables && shortcuts.allows("policy-tables") && eliminate()) {
      shortcuts.note("policy-tables");
    } else if (is_concave) {
      shortcuts.note("concave-relaxation");
      follow_tangents(score_, decisions_, best_, budget_);
    } else if (score_.has_diminishing_returns() && shortcuts.take("diminishing-returns")) {
      narrow();
    } else {
      branch(score_.has_bounds() && shortcuts.take("policy-bounds"));
    }
    for (const Id decision : decisions_) score_.set(decision, best_.policy[decision]);
  }

 private:
  /// Tabulates each term, and finds the best sum along a junction tree. Returns false if that is too much work.
  bool eliminate() {
    constexpr double kMostWork = 1e8;
    std::vector<Id> terms;
    FactorGraph graph;
    KeyNumbering variables;
    std::vector<std::pair<Id, Id>> options;
    const auto add_row = [&](FactorGraph::Table& table, double value, Id option) {
      table.rows.push_back(
          {table.rows.size(),
           graph.circuit.inputs.emplace_back(Circuit::Input{graph.circuit.add_scalar(), option, value}).node});
    };
    for (const Id decision : decisions_) {
      terms.insert(terms.end(), score_.terms_of(decision).begin(), score_.terms_of(decision).end());
      variables.insert(decision);
      FactorGraph::Table& table =
          graph.tables.emplace_back(FactorGraph::Table{{graph.add_variable({score_.option_count(decision)})}});
      for (Id value = 0; value < score_.option_count(decision); ++value) {
        add_row(table, score_.direct_utility(decision, value), size_of(options));
        options.emplace_back(decision, value);
      }
    }
    sort_unique(terms);
    const auto row_count = [&](Id term) {
      const std::span<const Id> scope = score_.decisions_of(term);
      return std::accumulate(scope.begin(), scope.end(), 1.0,
                             [&](double count, Id decision) { return count * score_.option_count(decision); });
    };
    double work = 0;
    for (const Id term : terms) work += row_count(term) * static_cast<double>(score_.work_of(term) + 20);
    if (work > kMostWork) return false;
    for (const Id term : terms) {
      FactorGraph::Table& table = graph.tables.emplace_back();
      for (const Id decision : score_.decisions_of(term)) table.scope.push_back(variables.find(decision));
      for (std::uint64_t row = 0; static_cast<double>(row) < row_count(term); ++row) {
        graph.decode(table, row, [&](Id variable, Id value) { score_.set(decisions_[variable], value); });
        add_row(table, score_.term_value(term), kNone);
      }
    }
    try {
      Turn turn(budget_, kMostWork);
      const Circuit circuit = std::move(attempt_junction_tree(graph, Wanted::Circuits)->run(turn).circuits[0]);
      const std::vector<Id> chosen = best_term(circuit, &Circuit::Input::weight, budget_).value();
      for (const Id option : chosen) score_.set(options[option].first, options[option].second);
    } catch (const Turn::Over&) {
      return false;
    }
    best_.offer(score_);
    return true;
  }

  /// Branches on the decisions with the most terms first. The score of a policy with open decisions is the bound.
  void branch(bool uses_bounds) {
    struct Branch {
      double lead;  ///< Over the incumbent of its time, which is no better than later ones.
      Id depth;
      Id value;
    };
    std::ranges::stable_sort(decisions_, std::greater(), [&](Id decision) { return score_.terms_of(decision).size(); });
    Id depth = size_of(decisions_);
    for (std::vector<Branch> stack{{HUGE_VAL, 0, 0}}; !stack.empty();) {
      const Branch next = stack.back();
      stack.pop_back();
      if (uses_bounds && next.lead <= 0) continue;
      while (depth > next.depth) score_.set(decisions_[--depth], kNone);
      if (next.depth > 0) score_.set(decisions_[next.depth - 1], next.value);
      if (next.depth == decisions_.size()) {
        best_.offer(score_);
        depth = next.depth;
        continue;
      }
      if (uses_bounds && best_.lead_of(score_.parts()) <= 0) {
        depth = next.depth;
        continue;
      }
      depth = next.depth + 1;
      const Id count = score_.option_count(decisions_[next.depth]);
      for (Id value = 0; value < count; ++value) {
        score_.set(decisions_[next.depth], value);
        stack.push_back({best_.lead_of(score_.parts()), depth, value});
      }
      std::ranges::stable_sort(std::span(stack).last(count), {}, &Branch::lead);
    }
  }

  /// With diminishing returns, an action gains most beside the fewest others and least beside all that are still open.
  /// That settles many, and bounds the rest from both ends.
  void narrow() {
    for (std::vector<Policy> stack{Policy(decisions_.size(), kNone)}; !stack.empty();) {
      Policy policy = std::move(stack.back());
      stack.pop_back();
      const auto look = [&](Id open_value) {
        for (Id i = 0; i < policy.size(); ++i) score_.set(decisions_[i], policy[i] == kNone ? open_value : policy[i]);
        std::vector<double> gains = score_.gains(decisions_);
        best_.offer(score_);
        return std::pair(score_.parts(), std::move(gains));
      };
      const auto [with_fewest, high] = look(kLeft);
      const auto [with_most, low] = look(kTaken);
      const double least_score = best_.lead_of(with_fewest);
      const double most_score = best_.lead_of(with_most);
      double bound = HUGE_VAL;
      for (int tenths = 0; tenths <= 10; ++tenths) {
        const double share = tenths / 10.0;
        double mixed = share * least_score + (1 - share) * most_score;
        for (Id i = 0; i < policy.size(); ++i)
          mixed += policy[i] == kNone ? std::max(share * high[i], (share - 1) * low[i]) : 0;
        bound = std::min(bound, mixed);
      }
      if (bound <= 0 || !contains(policy, kNone)) continue;
      const Policy before = policy;
      Id pivot = kNone;
      for (Id i = 0; i < policy.size(); ++i) {
        if (policy[i] != kNone) continue;
        policy[i] = high[i] <= 0 ? kLeft : low[i] >= 0 ? kTaken : kNone;
        if (pivot == kNone || high[i] - low[i] > high[pivot] - low[pivot]) pivot = i;
      }
      if (policy == before) {
        const bool leans_to_action = high[pivot] + low[pivot] > 0;
        stack.emplace_back(policy)[pivot] = leans_to_action ? kLeft : kTaken;
        policy[pivot] = leans_to_action ? kTaken : kLeft;
      }
      stack.push_back(std::move(policy));
    }
  }

  Score& score_;
  std::vector<Id> decisions_;
  Incumbent& best_;
  Budget& budget_;
};

/// Changes one decision at a time while that gains, starting from the score's policy.
void climb_hill(Score& score, Incumbent& best) {
  const Id count = size_of(score.policy());
  Incumbent own;
  own.offer(score);
  best.offer(score);
  for (Id decision = 0, unchanged = 0; unchanged < count; decision = (decision + 1) % count, ++unchanged) {
    for (Id value = 0; value < score.option_count(decision); ++value) {
      if (value == own.policy[decision]) continue;
      score.set(decision, value);
      if (!own.offer(score)) continue;
      best.offer(score);
      unchanged = 0;
    }
    score.set(decision, own.policy[decision]);
  }
}

}  // namespace

double Incumbent::score() const { return std::accumulate(parts.begin(), parts.end(), 0.0); }

double Incumbent::lead_of(const ScoreParts& rival) const {
  constexpr double kRounding = 1e-13;
  if (std::isinf(rival[0])) return -HUGE_VAL;
  if (std::isinf(parts[0])) return HUGE_VAL;
  double lead = 0;
  for (std::size_t i = 1; i < parts.size(); ++i) {
    if (rival[i] != parts[i])
      lead += rival[i] - parts[i] - kRounding * std::max(std::abs(rival[i]), std::abs(parts[i]));
  }
  return lead;
}

bool Incumbent::offer(Score& candidate) {
  const ScoreParts& rival = candidate.parts();
  if (policy.size() == candidate.policy().size() && lead_of(rival) <= 0) return false;
  policy = candidate.policy();
  parts = rival;
  return true;
}

void climb_hills(Score& score, std::size_t runs, std::uint64_t seed, Incumbent& best) {
  for (std::size_t run = 0; run < runs; ++run) {
    Random random(seed, run);
    for (Id decision = 0; decision < score.policy().size(); ++decision)
      score.set(decision,
                run == 0 ? score.idle_option(decision) : static_cast<Id>(random() % score.option_count(decision)));
    climb_hill(score, best);
  }
}

void find_optimum(Score& score, Incumbent& best, Budget& budget) {
  const Id count = size_of(best.policy);
  DisjointSets linked(count);
  for (Id term = 0; term < score.term_count(); ++term) {
    for (const Id decision : score.decisions_of(term)) linked.unite(decision, score.decisions_of(term)[0]);
  }
  // The shortcut "independent-decisions". Condition: the score is a sum, and no term has decisions of two groups.
  const bool splits = score.is_additive() && budget.shortcuts.allows("independent-decisions");
  std::vector<std::pair<Id, Id>> keyed;
  for (Id decision = 0; decision < count; ++decision) keyed.emplace_back(splits ? linked.find(decision) : 0, decision);
  const auto groups = Lists<Id>::group(count, keyed);
  if (count > 0 && groups[0].size() < count) budget.shortcuts.note("independent-decisions");
  adopt(score, best.policy);
  for (Id group = 0; group < groups.size(); ++group) {
    if (!groups[group].empty()) GroupSearch(score, groups[group], best, budget).run();
  }
  // Tables add up their terms before they compare them, which can hide a gain that is tiny beside the rest.
  climb_hill(score, best);
}

void prefer_inaction(Score& score, Incumbent& best) {
  adopt(score, best.policy);
  for (Id decision = 0; decision < best.policy.size(); ++decision) {
    score.set(decision, score.idle_option(decision));
    if (Incumbent idle{score.policy(), score.parts()}; idle.lead_of(best.parts) <= 0) best = std::move(idle);
    score.set(decision, best.policy[decision]);
  }
}

}  // namespace haply
