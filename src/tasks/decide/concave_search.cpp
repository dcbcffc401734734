// The shortcut "concave-relaxation": branch and bound on a score that is concave in the parts of its actions.
//
// Condition: Score::has_diminishing_returns, and each action may fail. The chance that all ways to a gain fail is then
// a sum of exponentials of the parts, so it is convex, and every tangent of the score bounds it for all policies.
//
// A tangent costs a pass over the circuits, which may be huge. So a quadratic model of the score decides where to
// branch and where a tangent is likely to close a branch. Invariant: only a tangent ever rules a policy out; a poor
// model costs time and nothing else.
#include <numeric>

#include "policy_search.hpp"

namespace haply {
namespace {

class ConcaveSearch {
 public:
  ConcaveSearch(Score& score, std::span<const Id> decisions, Incumbent& best, Budget& budget)
      : score_(score), decisions_(decisions), count_(size_of(decisions)), best_(best), budget_(budget) {}

  void run() {
    Node root{Policy(count_, kNone), {}};
    for (const Id decision : decisions_) root.parts.push_back(best_.policy[decision] == kTaken ? 0.75 : 0.25);
    score_.find_sole_gains(decisions_);
    measure_curvature(root.parts);
    improve_incumbent();
    for (std::vector<Node> stack{root}; !stack.empty();) {
      Node node = std::move(stack.back());
      stack.pop_back();
      if (close(node)) continue;
      const Id pivot = pivot_of(node);
      const bool leans_to_action = node.parts[pivot] > 0.5;
      stack.push_back(with_fixed(node, pivot, !leans_to_action));
      stack.push_back(with_fixed(node, pivot, leans_to_action));
    }
  }

 private:
  static constexpr Id kMovesPerDecision = 100;

  struct Node {
    Policy policy;
    std::vector<double> parts;  ///< 1 or 0 where the policy has decided.
  };
  struct Tangent {
    std::vector<double> parts;
    std::vector<double> slopes;
    ScoreParts value;
    double lead;  ///< Of that value over the incumbent.
  };

  static Node with_fixed(Node node, Id place, bool is_taken) {
    node.policy[place] = is_taken ? kTaken : kLeft;
    node.parts[place] = is_taken ? 1 : 0;
    return node;
  }

  const Tangent& add_tangent(const std::vector<double>& parts) {
    constexpr std::size_t kMostKept = 512;
    for (const Id decision : decisions_) score_.set(decision, kNone);
    Tangent tangent{parts};
    tangent.value = score_.tangent(decisions_, parts, tangent.slopes);
    tangent.lead = best_.lead_of(tangent.value);
    if (tangents_.size() == kMostKept) tangents_.erase(tangents_.begin(), tangents_.begin() + kMostKept / 2);
    return tangents_.emplace_back(std::move(tangent));
  }

  /// Minus the second derivatives, from differences of slopes.
  void measure_curvature(std::vector<double> parts) {
    constexpr double kStep = 1.0 / 64;
    budget_.reserve(8.0 * count_ * count_);
    curvature_.assign(count_, std::vector<double>(count_));
    const std::vector<double> slopes = add_tangent(parts).slopes;
    for (Id i = 0; i < count_; ++i) {
      parts[i] += kStep;
      const Tangent& moved = add_tangent(parts);
      parts[i] -= kStep;
      for (Id j = 0; j < count_; ++j) {
        const double half = (slopes[j] - moved.slopes[j]) / kStep / 2;
        curvature_[i][j] += half;
        curvature_[j][i] += half;
      }
    }
    tangents_.erase(tangents_.begin(), tangents_.end() - 1);
  }

  /// Moves the open parts to the top of the model around the last tangent, one at a time. Returns its lead there.
  double climb_model(Node& node) {
    constexpr int kMostSweeps = 40;
    const Tangent& anchor = tangents_.back();
    std::vector<double> slopes = anchor.slopes;
    const auto follow = [&](Id i, double move) {
      for (Id j = 0; j < count_ && move != 0; ++j) slopes[j] -= curvature_[i][j] * move;
      budget_.spend(move == 0 ? 0 : 1 + count_ / 16);
    };
    for (Id i = 0; i < count_; ++i) follow(i, node.parts[i] - anchor.parts[i]);
    double moved = 1;
    for (int sweep = 0; sweep < kMostSweeps && moved > 1e-3; ++sweep) {
      moved = 0;
      for (Id i = 0; i < count_; ++i) {
        if (node.policy[i] != kNone) continue;
        const double step = curvature_[i][i] > 0 ? slopes[i] / curvature_[i][i] : std::copysign(1.0, slopes[i]);
        const double part = std::clamp(node.parts[i] + step, 0.0, 1.0);
        moved += std::abs(part - node.parts[i]);
        follow(i, part - std::exchange(node.parts[i], part));
      }
    }
    double lead = anchor.lead;
    for (Id i = 0; i < count_; ++i) lead += (node.parts[i] - anchor.parts[i]) * (anchor.slopes[i] + slopes[i]) / 2;
    return lead;
  }

  /// Tabu search among whole policies on the model, which finds the exchanges that single changes miss.
  /// The better the incumbent is at the start, the fewer branches stay open.
  void improve_incumbent() {
    for (bool has_gained = true; has_gained;) {
      Node node{Policy(count_, kNone), {}};
      for (const Id decision : decisions_) node.parts.push_back(best_.policy[decision] == kTaken ? 1 : 0);
      std::vector<double> slopes = add_tangent(node.parts).slopes;
      Node top = node;
      double lead = 0;
      double top_lead = 0;
      std::vector<Id> free_from(count_);
      for (Id move = 0; move < kMovesPerDecision * count_; ++move) {
        const auto gain = [&](Id i) {
          return free_from[i] > move ? -HUGE_VAL : (1 - 2 * node.parts[i]) * slopes[i] - curvature_[i][i] / 2;
        };
        const Id flipped = std::ranges::max(identity(count_), {}, gain);
        const double step = 1 - 2 * node.parts[flipped];
        lead += gain(flipped);
        node.parts[flipped] += step;
        for (Id i = 0; i < count_; ++i) slopes[i] -= curvature_[flipped][i] * step;
        free_from[flipped] = move + 1 + static_cast<Id>(mix(1, move) >> 32) % (1 + count_ / 4);
        if (lead > top_lead) std::tie(top, top_lead) = std::pair(node, lead);
        budget_.spend(count_ / 2);
      }
      has_gained = offer_rounded(top);
    }
  }

  /// Whether a tangent rules the whole node out. If not, it settles the decisions whose other value it rules out.
  bool rules_out(const Tangent& tangent, Node& node) const {
    double bound = tangent.lead;
    for (Id i = 0; i < count_; ++i) {
      const double best_part = node.policy[i] != kNone ? node.parts[i] : tangent.slopes[i] > 0 ? 1 : 0;
      bound += tangent.slopes[i] * (best_part - tangent.parts[i]);
    }
    if (bound <= 0) return true;
    for (Id i = 0; i < count_; ++i) {
      if (node.policy[i] == kNone && bound <= std::abs(tangent.slopes[i]))
        node = with_fixed(std::move(node), i, tangent.slopes[i] > 0);
    }
    return false;
  }

  bool offer_rounded(const Node& node) {
    for (Id i = 0; i < count_; ++i) score_.set(decisions_[i], node.parts[i] > 0.5 ? kTaken : kLeft);
    if (!best_.offer(score_)) return false;
    for (Tangent& tangent : tangents_) tangent.lead = best_.lead_of(tangent.value);
    return true;
  }

  /// Tries to be done with a node without branching.
  bool close(Node& node) {
    constexpr int kMostTangents = 3;
    budget_.spend(tangents_.size() * count_ / 4);
    for (auto tangent = tangents_.rbegin(); tangent != tangents_.rend(); ++tangent) {
      if (rules_out(*tangent, node)) return true;
    }
    for (int tries = 0; tries < kMostTangents && contains(node.policy, kNone); ++tries) {
      const double lead = climb_model(node);
      const bool is_whole = std::ranges::all_of(node.parts, [](double part) { return part == 0 || part == 1; });
      if (lead > 0 && !is_whole) return false;
      if (add_tangent(node.parts).lead > 0 && is_whole) offer_rounded(node);
      if (rules_out(tangents_.back(), node)) return true;
    }
    if (contains(node.policy, kNone)) return false;
    offer_rounded(node);
    return true;
  }

  /// Strong branching on the model: of the most doubtful decisions, the one whose two branches lose most.
  Id pivot_of(Node node) {
    constexpr std::size_t kMostTried = 12;
    const double lead = climb_model(node);
    std::vector<Id> open = identity(count_);
    std::erase_if(open, [&](Id i) { return node.policy[i] != kNone; });
    const auto doubt = [&](Id i) { return curvature_[i][i] * node.parts[i] * (1 - node.parts[i]); };
    std::ranges::stable_sort(open, std::greater(), doubt);
    open.resize(std::min(open.size(), kMostTried));
    const auto loss = [&](Id i, bool is_taken) {
      Node child = with_fixed(node, i, is_taken);
      return std::sqrt(std::max(0.0, lead - climb_model(child)));
    };
    std::vector<double> losses;
    losses.reserve(open.size());
    for (const Id i : open) losses.push_back(doubt(i) > 0 ? loss(i, true) * loss(i, false) : 0);
    return open[std::ranges::max_element(losses) - losses.begin()];
  }

  Score& score_;
  std::span<const Id> decisions_;
  Id count_;
  Incumbent& best_;
  Budget& budget_;
  std::vector<std::vector<double>> curvature_;
  std::vector<Tangent> tangents_;
};

}  // namespace

void follow_tangents(Score& score, std::span<const Id> decisions, Incumbent& best, Budget& budget) {
  ConcaveSearch(score, decisions, best, budget).run();
}

}  // namespace haply
