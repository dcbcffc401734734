#include "sampling/estimate.hpp"

#include <fmt/core.h>

#include <atomic>
#include <numbers>

#include "base/message.hpp"
#include "base/parallel.hpp"

namespace haply {
namespace {

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

/// Of x (x + 1) ... (x + count - 1).
double log_rising(double x, double count) { return count == 0 ? 0 : log_gamma(x + count) - log_gamma(x); }

double weighted_log(double weight, double x) { return weight == 0 ? 0 : weight * std::log(x); }

/// How much the blocks differ. They are independent even where their samples are not, so the variance of the ratio of
/// their sums (by the delta method) tells how many independent samples they are worth.
class Spread {
 public:
  void add(const Tally& block) {
    if (block.accepted == 0) return;
    weight_ += block.weight;
    squares_ += block.weight * block.weight;
    sums_.resize(block.hits.size());
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      sums_[i].hits += block.hits[i];
      sums_[i].squares += block.hits[i] * block.hits[i];
      sums_[i].products += block.hits[i] * block.weight;
    }
  }

  [[nodiscard]] double effective_blocks() const { return (weight_ / squares_ * weight_).to_double(); }

  /// For the query that fares worst. There must be more than three effective blocks.
  [[nodiscard]] double effective_samples() const {
    const double blocks = effective_blocks();
    double least = HUGE_VAL;
    for (const Sums& sums : sums_) {
      const double share = (sums.hits / weight_).to_double();
      const auto relative = [&](Real sum) { return (sum / weight_ / weight_).to_double(); };
      const double sum = relative(sums.squares) + share * share / blocks;
      const double variance = sum - 2 * share * relative(sums.products);
      // What is left of a difference that cancels says nothing. The factor is that of Student's t.
      if (variance > 1e-12 * sum) least = std::min(least, share * (1 - share) / variance * (blocks - 3) / blocks);
    }
    return least;
  }

 private:
  struct Sums {
    Real hits;
    Real squares;
    Real products;
  };

  Real weight_;
  Real squares_;
  std::vector<Sums> sums_;
};

class Estimation {
 public:
  Estimation(const Sampler& sampler, const Stopping& stopping, Budget& budget)
      : sampler_(sampler), stopping_(stopping), budget_(budget) {}

  Estimates run() {
    const Budget::Activity activity(
        budget_, [this] { return fmt::format("sampling: {} of {} worlds accepted", tally_.accepted, tally_.tried); });
    bool is_cut_short = false;
    try {
      while (!is_done() && !is_hopeless()) {
        draw_batch();
        effective_samples_ = effective_samples();
      }
      is_cut_short = !is_done();
    } catch (const Error& error) {
      if (!is_at_limit(error) || tally_.accepted == 0) throw;
      effective_samples_ = effective_samples();
      is_cut_short = true;
    }
    if (tally_.accepted == 0) {
      throw Error(ErrorKind::Timeout,
                  fmt::format("the evidence held in none of {} sampled worlds; it is impossible, or too rare to sample",
                              tally_.tried));
    }
    Estimates estimates{
        {}, tally_, effective_samples_, is_cut_short, sampler_.samples != Sampler::Samples::Independent};
    for (const Real hits : tally_.hits)
      estimates.of_queries.push_back(estimate_from(hits, stopping_.samples && !is_cut_short));
    return estimates;
  }

 private:
  [[nodiscard]] double effective_samples() const {
    constexpr double kFewBlocks = 6;
    const double by_weights = tally_.effective_samples();
    if (sampler_.samples == Sampler::Samples::Independent || tally_.accepted == 0) return by_weights;
    const double blocks = spread_.effective_blocks();
    if (blocks >= kFewBlocks) return std::clamp(spread_.effective_samples(), std::min(blocks, by_weights), by_weights);
    return sampler_.samples == Sampler::Samples::Dependent ? blocks : by_weights;
  }

  [[nodiscard]] std::optional<double> aimed_width() const {
    if (!stopping_.width || stopping_.relative_error || stopping_.samples) return std::nullopt;
    return std::min(*stopping_.width / sampler_.scale, Real(1)).to_double();
  }

  [[nodiscard]] Estimate estimate_from(Real hits, bool is_only_look) const {
    const auto [share, lower, upper] =
        interval_for(std::min((hits / tally_.weight).to_double(), 1.0), effective_samples_, stopping_.confidence,
                     is_only_look, aimed_width());
    return {share * sampler_.scale, lower * sampler_.scale * (1 - sampler_.error_of_scale),
            std::min(upper * sampler_.scale * (1 + sampler_.error_of_scale), Real(1))};
  }

  [[nodiscard]] bool is_precise(Real hits) const {
    const auto [value, lower, upper] = estimate_from(hits, false);
    const double error = stopping_.relative_error.value_or(0);
    return upper.to_double() - lower.to_double() <= stopping_.width.value_or(1) &&
           (error == 0 || (value < lower * (1 + error) && !(value < upper * std::max(0.0, 1 - error))));
  }

  [[nodiscard]] bool is_done() const {
    if (stopping_.samples) return tally_.accepted >= *stopping_.samples;
    if (tally_.accepted == 0) return false;
    return tally_.hits.empty() ? !stopping_.width || stopping_.relative_error || is_precise(0)
                               : std::ranges::all_of(tally_.hits, [this](Real hits) { return is_precise(hits); });
  }

  [[nodiscard]] bool is_hopeless() const {
    const bool waits_for_hit = stopping_.relative_error && std::ranges::any_of(tally_.hits, &Real::is_zero);
    return tally_.tried >= sampler_.patience && (tally_.accepted == 0 || waits_for_hit);
  }

  std::vector<Tally> draw_blocks(std::uint64_t first, std::uint64_t count, std::uint64_t most) {
    std::vector<Tally> tallies(count);
    const std::size_t wanted = std::min<std::size_t>(count, thread_count(budget_));
    const std::size_t workers = sampler_.source_count ? sampler_.source_count(wanted) : wanted;
    sources_.resize(std::max(sources_.size(), workers));
    std::atomic<std::uint64_t> next = 0;
    run_with_budgets(budget_, workers, [&](std::size_t worker, Budget& budget) {
      if (!sources_[worker]) sources_[worker] = sampler_.make_source(budget);
      for (std::uint64_t i = next++; i < count; i = next++) tallies[i] = sources_[worker](first + i, most, budget);
    });
    return tallies;
  }

  /// One by one, so that no world is drawn in vain: it may have written something.
  void draw_in_order(std::uint64_t count) {
    if (sources_.empty()) sources_.push_back(sampler_.make_source(budget_));
    for (; count > 0 && wanted() > 0; --count) add(sources_[0](next_block_, wanted(), budget_));
  }

  [[nodiscard]] std::uint64_t wanted() const { return stopping_.samples.value_or(UINT64_MAX) - tally_.accepted; }

  void add(const Tally& block) {
    tally_ += block;
    if (sampler_.samples != Sampler::Samples::Independent) spread_.add(block);
    ++next_block_;
  }

  std::vector<Tally> draw_elsewhere(std::uint64_t count, std::uint64_t most) {
    const std::uint64_t task_count = std::min<std::uint64_t>(count / (kLeastSpread / 2), 64);
    std::vector<std::string> tasks;
    for (std::uint64_t i = 0; i < task_count; ++i)
      tasks.push_back(
          Message()
              .write(next_block_ + count * i / task_count, count * (i + 1) / task_count - count * i / task_count, most)
              .bytes);
    const auto serve = [this](const std::string& task) {
      std::array<std::uint64_t, 3> wanted{};
      Message(task).read(wanted);
      Message result;
      for (const Tally& tally : draw_blocks(wanted[0], wanted[1], wanted[2]))
        result.write(tally.tried, tally.accepted, tally.weight, tally.squares, tally.hits);
      return result.bytes;
    };
    std::vector<Tally> tallies(count);
    const std::vector<std::string> results = budget_.limits().cluster(phase_, tasks, serve);
    for (std::uint64_t i = 0; i < task_count; ++i) {
      Message result(results.at(i));
      for (std::uint64_t at = count * i / task_count; at < count * (i + 1) / task_count; ++at)
        result.read(tallies[at].tried, tallies[at].accepted, tallies[at].weight, tallies[at].squares, tallies[at].hits);
    }
    budget_.check();
    return tallies;
  }

  // The sizes of the batches do not depend on the threads, so neither does the place where it stops.
  void draw_batch() {
    const std::uint64_t most = wanted();
    const std::uint64_t largest = 2 + (1 << 20) / (256 + tally_.hits.size());
    std::uint64_t size =
        std::clamp<std::uint64_t>(stopping_.samples ? next_block_ : next_block_ / 8, 2, largest) & ~1ULL;
    // Each round of a cluster is slow to start, and a given number of samples does not depend on the rounds.
    const bool has_cluster = budget_.limits().cluster && sampler_.suits_cluster;
    if (stopping_.samples && tally_.accepted > 0 && has_cluster) size = 64 * largest;
    if (stopping_.samples && tally_.accepted > 0)
      size = std::min(size, std::min(most, UINT64_MAX - 1) / (tally_.accepted / next_block_ + 1) + 1);
    const bool is_spread = has_cluster && size >= kLeastSpread;
    const std::size_t threads = thread_count(budget_);
    if (!is_spread && (sampler_.source_count ? sampler_.source_count(threads) : threads) == 1)
      return draw_in_order(size);
    for (const Tally& tally : is_spread ? draw_elsewhere(size, most) : draw_blocks(next_block_, size, most)) {
      if (tally.accepted > wanted()) return draw_in_order(1);
      if (wanted() > 0) add(tally);
    }
  }

  static constexpr std::uint64_t kLeastSpread = 64;

  const Sampler& sampler_;
  const Stopping& stopping_;
  Budget& budget_;
  std::size_t phase_ = budget_.phase_count++;
  std::vector<Sampler::Source> sources_;
  std::uint64_t next_block_ = 0;
  Tally tally_;
  Spread spread_;
  double effective_samples_ = 0;
};

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  tried += other.tried;
  accepted += other.accepted;
  weight += other.weight;
  squares += other.squares;
  hits.resize(std::max(hits.size(), other.hits.size()));
  for (std::size_t i = 0; i < other.hits.size(); ++i) hits[i] += other.hits[i];
  return *this;
}

// Both intervals hold the probabilities whose likelihood is above a floor. For one look the floor is Chernoff's bound.
// For all looks it is the risk times the likelihood under a prior: by Ville's inequality, the ratio of that mixture to
// the truth's likelihood ever exceeds 1/risk with at most that risk. Jeffreys' prior suits any n. One that is centred
// on the probability under test is tightest at one n, and so halves the samples that a given width needs (Howard et
// al., Time-uniform confidence sequences). Both ratios are log-convex in the probability, so the set is an interval.
Estimate interval_for(double share, double n, double confidence, bool is_only_look, std::optional<double> aimed_width) {
  constexpr double kShareOfJeffreys = 0.1;
  const double hits = share * n;
  const double misses = (1 - share) * n;
  const auto log_likelihood = [&](double p) {
    return weighted_log(hits, p) + (misses == 0 ? 0 : misses * std::log1p(-p));
  };
  const auto under_prior = [&](double a, double b) {
    return log_rising(a, hits) + log_rising(b, misses) - log_rising(a + b, n);
  };
  const double general = is_only_look ? log_likelihood(share) - std::numbers::ln2 : under_prior(0.5, 0.5);
  const auto floor_at = [&](double p) {
    if (is_only_look || !aimed_width || p <= 0 || p >= 1) return general;
    const double strength = std::min(0.7 / (*aimed_width * *aimed_width), 1e10);
    const double centred = under_prior(strength * p, strength * (1 - p));
    const double top = std::max(general, centred);
    return top +
           std::log(kShareOfJeffreys * std::exp(general - top) + (1 - kShareOfJeffreys) * std::exp(centred - top));
  };
  const double log_risk = std::log(1 - confidence);
  const auto end_towards = [&](double outer) {
    double inner = share;
    for (int step = 0; step < 200 && std::abs(outer - inner) > 1e-6 * std::abs(inner - share); ++step) {
      const double middle = (inner + outer) / 2;
      (log_likelihood(middle) > log_risk + floor_at(middle) ? inner : outer) = middle;
    }
    return outer;
  };
  return {share, end_towards(0), end_towards(1)};
}

Estimates estimate(const Sampler& sampler, const Stopping& stopping, Budget& budget) {
  return Estimation(sampler, stopping, budget).run();
}

}  // namespace haply
