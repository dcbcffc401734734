#include "miner.hpp"

#include <fmt/core.h>

#include "base/parallel.hpp"

namespace haply {

Miner::Miner(const Database& database, const Language& language, std::vector<Example> examples,
             const MineOptions& options, Budget& budget)
    : database_(database),
      language_(language),
      examples_(std::move(examples)),
      positive_count_(static_cast<Id>(std::ranges::count_if(examples_, &Example::is_positive))),
      options_(options),
      budget_(budget),
      is_logarithmic_(options.score != Scoring::Frequency) {
  if (options.threshold)
    set_threshold(is_logarithmic_ ? std::log(*options.threshold) : *options.threshold, std::abs(*options.threshold));
}

/// Scores within rounding of it tie with it. That is relative: to a likelihood, or to the `size` of a frequency's
/// terms.
void Miner::set_threshold(double score, double size) {
  constexpr double kRounding = 1e-9;
  threshold_ = std::max(threshold_, score - kRounding * (is_logarithmic_ ? 1 : size));
}

bool Miner::reaches(double score) const { return score > -HUGE_VAL && score >= threshold_; }

/// It is -infinity if no positive example is covered.
double Miner::positive_part(std::vector<double> memberships) const {
  if (options_.score == Scoring::LikelihoodOfBest) {
    std::ranges::sort(memberships, std::greater());
    memberships.resize(std::min(memberships.size(), options_.cover));
  }
  double sum = 0;
  for (const double membership : memberships) sum += is_logarithmic_ ? std::log(membership) : membership;
  return is_logarithmic_ || sum > 0 ? sum : -HUGE_VAL;
}

double Miner::membership(const Pattern& pattern, const std::vector<Id>& values, Matcher& matcher) const {
  std::vector<Match> all;
  double best = 0;
  const bool wants_all = options_.membership == Membership::Success;
  matcher.complete(pattern, {values}, 0, [&](const Match& match) {
    if (wants_all) {
      all.push_back(match);
    } else {
      best = match.probability;
    }
    return best;
  });
  return wants_all ? matcher.success_probability(pattern, all) : best;
}

Miner::Coverage Miner::cover(const Pattern& pattern, const Example& example, Matcher& matcher) const {
  constexpr std::size_t kMostMatches = 32;
  if (!options_.prunes) return {.rest = 1, .ceiling = 1};
  Coverage coverage;
  std::vector<Match>& matches = coverage.matches;
  matcher.complete(pattern, {example.values}, 0, [&](const Match& match) {
    matches.insert(std::ranges::upper_bound(matches, match.probability, std::greater(), &Match::probability), match);
    if (matches.size() > kMostMatches) matches.pop_back();
    return coverage.rest = matches.size() == kMostMatches ? matches.back().probability : 0;
  });
  if (!matches.empty())
    coverage.ceiling = options_.membership == Membership::Success ? membership(pattern, example.values, matcher)
                                                                  : matches[0].probability;
  return coverage;
}

double Miner::membership(const Pattern& pattern, const Example& example, const Coverage& parent,
                         Matcher& matcher) const {
  if (parent.ceiling == 0) return 0;
  if (options_.membership == Membership::Success || !options_.prunes)
    return membership(pattern, example.values, matcher);
  double best = 0;
  const Matcher::Visit take = [&](const Match& match) { return best = match.probability; };
  for (const Match& match : parent.matches) {
    if (match.probability > best) matcher.complete(pattern, match, best, take);
  }
  if (best < parent.rest) matcher.complete(pattern, {example.values}, best, take);
  return best;
}

// Where all matches of the parent are at hand, only the constants beside them can cover a positive example.
std::vector<std::vector<Id>> Miner::constants_for(const PatternLiteral& literal,
                                                  std::span<const Coverage> positives) const {
  const Relation& relation = database_.relations[literal.relation];
  std::vector<std::vector<Id>> lists;
  const auto add = [&](std::span<const Id> tuple) {
    std::vector<Id>& arguments = lists.emplace_back(literal.arguments);
    for (Id i = 0; i < tuple.size(); ++i) arguments[i] = is_variable(arguments[i]) ? arguments[i] : tuple[i];
  };
  const std::vector<std::vector<Id>>& all = relation.constants(constant_columns(literal.arguments));
  bool needs_all = std::ranges::any_of(positives, [](const Coverage& coverage) { return coverage.rest > 0; });
  std::vector<Id> values;
  for (const Coverage& coverage : positives) {
    for (const Match& match : needs_all ? std::span<const Match>() : coverage.matches) {
      values.clear();
      for (const Id argument : literal.arguments)
        values.push_back(is_variable(argument) && argument - kFirstVariable < match.values.size()
                             ? match.values[argument - kFirstVariable]
                             : kNone);
      const std::span<const Id> rows = relation.candidates(values);
      needs_all = needs_all || lists.size() + rows.size() > 64 * all.size();
      for (const Id row : needs_all ? std::span<const Id>() : rows) add(relation.tuple(row));
    }
  }
  if (needs_all) {
    lists.clear();
    std::ranges::for_each(all, add);
  }
  sort_unique(lists);
  return lists;
}

bool Miner::extends_failure(const Pattern& pattern) const {
  for (std::size_t i = 0; options_.prunes && i + 1 < pattern.literals.size(); ++i) {
    Pattern shorter = pattern;
    shorter.literals.erase(shorter.literals.begin() + static_cast<std::ptrdiff_t>(i));
    if (const std::optional<Pattern> least = canonical_form(shorter, language_);
        least && alive_.find(least->key()) == kNone)
      return true;
  }
  return false;
}

/// For a pattern that will not be refined. The parent's likeliest matches bound each membership from below at little
/// cost, and those of the negative examples count against the pattern at once. Only while the score that is still
/// possible reaches the threshold is a membership sought in full, and then only above what the threshold demands.
std::optional<double> Miner::score_if_reached(const Pattern& child, std::span<const Coverage> parent, double& positive,
                                              Matcher& matcher) const {
  constexpr std::size_t kMatchesOfGlance = 4;
  std::vector<double> least(examples_.size());
  std::vector<double> most(positive_count_);
  std::vector<double> negatives(examples_.size());
  for (Id i = 0; i < positive_count_; ++i) most[i] = parent[i].ceiling;
  positive = positive_part(most);
  const auto score = [&] { return std::accumulate(negatives.begin(), negatives.end(), positive); };
  const auto extend = [&](Id i, const Match& start, double floor) {
    if (start.probability <= floor) return;
    matcher.complete(child, start, floor, [&](const Match& match) { return least[i] = match.probability; });
  };
  const auto note = [&](Id i, double unseen) {
    if (i >= positive_count_) {
      negatives[i] = negative_part(least[i]);
    } else {
      most[i] = std::max(least[i], unseen);
      positive = positive_part(most);
    }
    return reaches(score());
  };
  for (const auto& [first, end] :
       {std::pair<std::size_t, std::size_t>(0, kMatchesOfGlance), {kMatchesOfGlance, SIZE_MAX}}) {
    for (Id i = size_of(examples_); i-- > 0;) {
      const std::vector<Match>& matches = parent[i].matches;
      for (std::size_t at = first; at < std::min(end, matches.size()); ++at) extend(i, matches[at], least[i]);
      if (!note(i, end < matches.size() ? matches[end].probability : parent[i].rest)) return std::nullopt;
    }
  }
  for (Id i = 0; i < examples_.size(); ++i) {
    if (least[i] >= parent[i].rest) continue;
    // With a membership at the floor it would fall short, by far more than rounding.
    double floor = 0;
    if (i < positive_count_ && !is_logarithmic_)
      floor = most[i] * (1 - 1e-9) - (score() - threshold_) - 1e-9 * positive;
    extend(i, {examples_[i].values}, std::max(least[i], floor));
    if (!note(i, 0)) return std::nullopt;
  }
  return score();
}

Miner::Harvest Miner::refine(const Pattern& parent, Budget& budget) const {
  Matcher matcher(database_, budget);
  std::vector<Coverage> coverages;
  std::vector<double> ceilings;
  for (Id i = 0; i < positive_count_; ++i)
    ceilings.push_back(coverages.emplace_back(cover(parent, examples_[i], matcher)).ceiling);
  Harvest harvest;
  for (Pattern& child : refinements(parent, language_, [&](const PatternLiteral& literal) {
         return constants_for(literal, std::span(coverages).first(positive_count_));
       })) {
    budget.spend(100 * child.literals.size());
    if (extends_failure(child)) continue;
    ++harvest.tested;
    if (options_.prunes && options_.membership != Membership::Success &&
        child.literals.size() == options_.max_literals) {
      while (coverages.size() < examples_.size())
        coverages.push_back(cover(parent, examples_[coverages.size()], matcher));
      double positive = 0;
      if (const auto score = score_if_reached(child, coverages, positive, matcher))
        harvest.found.push_back({child, *score, positive});
      continue;
    }
    std::vector<double> memberships = ceilings;
    double bound = HUGE_VAL;
    for (Id i = 0; i < positive_count_ && (reaches(bound) || !options_.prunes); ++i) {
      memberships[i] = membership(child, examples_[i], coverages[i], matcher);
      if (memberships[i] != ceilings[i] || i + 1 == positive_count_) bound = positive_part(memberships);
    }
    if (options_.prunes ? !reaches(bound) : bound == -HUGE_VAL) continue;
    double score = bound;
    for (Id i = positive_count_; i < examples_.size() && (reaches(score) || !options_.prunes); ++i) {
      if (coverages.size() == i) coverages.push_back(cover(parent, examples_[i], matcher));
      const double own = membership(child, examples_[i], coverages[i], matcher);
      score += negative_part(own);
    }
    if (reaches(score)) harvest.found.push_back({child, score, bound});
    if (child.literals.size() < options_.max_literals) harvest.promising.push_back({std::move(child), bound});
  }
  return harvest;
}

void Miner::raise_threshold() {
  if (options_.threshold || found_.size() < options_.top) return;
  std::ranges::stable_sort(found_, std::greater(), &Found::score);
  set_threshold(found_[options_.top - 1].score, found_[options_.top - 1].positive_part);
  std::erase_if(found_, [&](const Found& found) { return !reaches(found.score); });
}

void Miner::run() {
  // The threshold rises only between batches, so the threads do not change what is tested.
  constexpr std::size_t kBatch = 16;
  std::vector<Promising> level{{{{}, language_.head_types}, HUGE_VAL}};
  const Budget::Activity activity(budget_, [&] {
    return fmt::format("mining: {} clauses tested, now refining {} of {} literals", tested_, level.size(),
                       level.empty() ? 0 : level[0].pattern.literals.size());
  });
  const auto is_hopeless = [&](const Promising& entry) { return options_.prunes && !reaches(entry.bound); };
  while (!level.empty()) {
    alive_ = {};
    for (const Promising& entry : level) alive_.insert(entry.pattern.key());
    std::vector<Promising> next;
    for (std::size_t first = 0; first < level.size() && !is_hopeless(level[first]); first += kBatch) {
      std::vector<Harvest> harvests(std::min(kBatch, level.size() - first));
      for (std::size_t i = 0; i < harvests.size() && on_refine; ++i) on_refine(level[first + i].pattern);
      run_with_budgets(budget_, harvests.size(), [&](std::size_t i, Budget& budget) {
        if (!is_hopeless(level[first + i])) harvests[i] = refine(level[first + i].pattern, budget);
      });
      for (Harvest& harvest : harvests) {
        tested_ += harvest.tested;
        std::ranges::move(harvest.found, std::back_inserter(found_));
        std::ranges::move(harvest.promising, std::back_inserter(next));
      }
      raise_threshold();
    }
    std::erase_if(next, is_hopeless);
    std::ranges::stable_sort(next, std::greater(), &Promising::bound);
    level = std::move(next);
  }
}

std::vector<Miner::Found> Miner::found() const {
  std::vector<Found> sorted = found_;
  std::ranges::stable_sort(sorted, [](const Found& a, const Found& b) {
    return a.score != b.score ? a.score > b.score : a.pattern.literals.size() < b.pattern.literals.size();
  });
  return sorted;
}

}  // namespace haply
