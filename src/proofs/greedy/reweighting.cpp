#include "proofs/greedy/reweighting.hpp"

#include <deque>

#include "proofs/greedy/sampled_cover.hpp"
#include "proofs/search.hpp"

namespace haply {
namespace {

class CandidatePool {
 public:
  CandidatePool(const GroundProgram& program, Literal goal, std::vector<GroundProof>& chosen, Budget& budget)
      : program_(program),
        reweighted_(program),
        goal_(goal),
        chosen_(chosen),
        budget_(budget),
        cover_(program, budget),
        penalties_(program.atom_count()) {
    for (const GroundProof& proof : chosen) {
      is_new(proof);
      cover_.add(proof);
    }
  }

  /// Returns its place, or kNone if it was offered before. Its probability may be that of other weights.
  Id offer(const GroundProof& proof) {
    if (!is_new(proof)) return kNone;
    PartialWorld world(program_);
    for (const Literal literal : proof.literals) world.push(literal);
    candidates_.push_back({world.as_proof()});
    enqueue(size_of(candidates_) - 1);
    return size_of(candidates_) - 1;
  }

  /// Each round steers away from where the one before it ended.
  void seek_more(std::size_t rounds) {
    constexpr double kStep = 1.5;
    for (Id from = leader(); rounds > 0 && from != kNone; --rounds) {
      const Id best = leader();
      penalize(candidates_[from].proof);
      from = offer_likeliest();
      if (from == kNone) from = best;
      if (leader() != best) continue;
      // It failed: either by going further from the chosen proofs than pays, or by not getting away from them.
      const bool went_too_far = candidates_[from].uncovered > candidates_[best].uncovered;
      strength_ = std::clamp(went_too_far ? strength_ / kStep : strength_ * kStep, 1e-3, 8.0);
    }
  }

  /// Returns false if none adds more than that.
  bool choose(double least_gain) {
    const Id best = leader();
    if (best == kNone || !(Real(least_gain) < queue_.top().first)) return false;
    queue_.pop();
    cover_.add(chosen_.emplace_back(candidates_[best].proof));
    return true;
  }

 private:
  struct Candidate {
    GroundProof proof;
    double uncovered = 1;
    std::size_t weighed_at = 0;  ///< How many were chosen then.
  };

  bool is_new(const GroundProof& proof) {
    std::vector<Literal> sorted = proof.literals;
    std::ranges::sort(sorted);
    return known_.insert(sorted).second;
  }

  void enqueue(Id place) {
    Candidate& candidate = candidates_[place];
    candidate.uncovered = cover_.uncovered(candidate.proof);
    candidate.weighed_at = chosen_.size();
    queue_.emplace(candidate.proof.probability * candidate.uncovered, place);
  }

  Id leader() {
    while (!queue_.empty() && candidates_[queue_.top().second].weighed_at != chosen_.size()) {
      const Id stale = queue_.top().second;
      queue_.pop();
      enqueue(stale);
    }
    return queue_.empty() ? kNone : queue_.top().second;
  }

  void penalize(const GroundProof& around) {
    constexpr double kShareOfNew = 0.3;
    constexpr double kLeastFactor = 0.1;
    for (const auto& [literal, factor] : cover_.factors(around)) {
      if (literal.negated()) continue;
      double& penalty = penalties_[literal.atom()];
      penalty = std::lerp(penalty, -std::log(std::clamp(factor, kLeastFactor, 1.0)), kShareOfNew);
      // Chance parts the facts that are penalised alike.
      const double exponent = strength_ * penalty * (0.5 + random_.uniform());
      reweighted_.set_weight(literal.atom(), program_.atom(literal.atom()).weight * std::exp(-exponent));
    }
  }

  /// Returns the place of the first that is new, if any is.
  Id offer_likeliest() {
    constexpr int kProofsInRound = 4;
    ProofSearch search(reweighted_, goal_, kImpossible, budget_);
    const Turn turn(budget_, 1e6 + 100 * static_cast<double>(program_.size()));
    Id first = kNone;
    try {
      for (int i = 0; i < kProofsInRound; ++i) {
        const std::optional<GroundProof> proof = search.next(kImpossible, turn.left());
        if (!proof) break;
        first = std::min(first, offer(*proof));
      }
    } catch (const Turn::Over&) {
      // The pool has enough without them.
    }
    return first;
  }

  const GroundProgram& program_;
  GroundProgram reweighted_;
  Literal goal_;
  std::vector<GroundProof>& chosen_;
  Budget& budget_;
  SampledCover cover_;
  SequenceNumbering<Literal> known_;
  std::deque<Candidate> candidates_;
  std::priority_queue<std::pair<Real, Id>> queue_;  ///< What each added when it was last weighed.
  std::vector<double> penalties_;                   ///< By outcome: a moving average, in logarithms.
  double strength_ = 0.5;
  Random random_;
};

}  // namespace

void add_by_reweighting(const GroundProgram& program, Literal goal, const SelectionRule& rule,
                        std::span<const GroundProof> likeliest, std::vector<GroundProof>& chosen, Budget& budget) {
  CandidatePool pool(program, goal, chosen, budget);
  for (const GroundProof& proof : likeliest) pool.offer(proof);
  const std::size_t rounds = std::clamp<std::size_t>(300 / rule.count, 2, 16);
  while (chosen.size() < rule.count) {
    pool.seek_more(rounds);
    if (!pool.choose(rule.least_gain)) break;
  }
}

}  // namespace haply
