#include "bound.hpp"

#include "exact/diagrams/well_founded.hpp"
#include "exact/exact.hpp"
#include "ground/passes/simplify.hpp"

namespace haply {

Bound::Bound(const Problem& problem, Outlook outlook, Budget& budget)
    : outlook_(outlook),
      problem_(simplify(relax(problem, outlook, {}, budget), Preserving::Answers, budget)),
      kept_(problem_.program.choice_count()),
      value_(outlook == Outlook::Sure ? 0 : 1) {
  goals_ = {problem_.program.conjoin(problem_.evidence).negated_if(outlook == Outlook::Possible)};
}

bool Bound::adopt(const std::vector<bool>& kept, double allowance, Budget& budget) {
  try {
    const std::optional<Marginals> result =
        solve_within(kept.empty() ? problem_ : relax(problem_, outlook_, kept, budget), allowance, budget);
    if (!result) return false;
    value_ = outlook_ == Outlook::Sure ? std::max(value_, result->evidence) : std::min(value_, result->evidence);
  } catch (const UndefinedAtom&) {
    // What is unknown can leave a loop through negation undefined. Then it bounds nothing.
  }
  is_final_ = !contains(kept, false);
  return true;
}

bool Bound::try_whole(double allowance, Budget& budget) { return is_final_ || adopt({}, allowance, budget); }

std::vector<bool> Bound::widened(Budget& budget) {
  constexpr Id kMostBlocks = 32;
  constexpr std::size_t kImplicantsPerChoice = 2;
  const Problem known = relax(problem_, outlook_, kept_, budget);
  const Plan known_plan(known);
  Block known_block(known_plan, budget);
  const std::vector<Id> outcomes = problem_.program.outcomes_by_origin();
  const auto wanted = static_cast<std::size_t>(1 + growth_ * static_cast<double>(16 + std::ranges::count(kept_, true)));
  const std::size_t implicant_count = std::min<std::size_t>(16 + kImplicantsPerChoice * wanted, 512);
  std::vector<std::vector<Id>> found;
  double unsettled_count = 0;
  Id blocks = 0;
  for (; blocks < kMostBlocks && found.size() < implicant_count; ++blocks) {
    block_->start(random_);
    block_->evaluate();
    known_block.start(random_);
    for (Id choice = 0; choice < known.program.choice_count(); ++choice)
      known_block.copy_choice(choice, *block_, outcomes[known.program.choice(choice).origin]);
    known_block.evaluate();
    const Bits bounded = known_block.all_of(known.evidence);
    const Bits unsettled = (*block_)[goals_[0]] & (outlook_ == Outlook::Sure ? ~bounded : bounded);
    unsettled_count += unsettled.count();
    unsettled.first(implicant_count - found.size()).each([&](Id lane) {
      found.push_back(implicants_->find(*block_, lane, goals_, kept_, budget));
    });
    budget.spend(block_->work() + known_block.work());
  }
  slack_ = unsettled_count / (blocks * Bits::kLanes);
  // A choice that many implicants share is cheap for each of them.
  std::vector<Id> votes(kept_.size());
  for (const std::vector<Id>& choices : found) {
    for (const Id choice : choices) ++votes[choice];
  }
  const auto price = [&](const std::vector<Id>& choices) {
    return std::accumulate(choices.begin(), choices.end(), 0.0,
                           [&](double sum, Id choice) { return sum + 1.0 / votes[choice]; });
  };
  std::ranges::stable_sort(found, {}, price);
  std::vector<bool> kept = kept_;
  std::size_t added = 0;
  const auto add = [&](Id choice) {
    added += kept[choice] ? 0 : 1;
    kept[choice] = true;
  };
  for (const std::vector<Id>& choices : found) {
    if (added < wanted) std::ranges::for_each(choices, add);
  }
  // What samples do not show is taken from the goal outwards.
  for (const Id choice : added == 0 ? choices_breadth_first(problem_) : std::vector<Id>()) {
    if (added < 4 * wanted) add(choice);
  }
  if (added == 0) kept.assign(kept.size(), true);
  return kept;
}

bool Bound::tighten(double allowance, Budget& budget) {
  if (is_final_) return false;
  if (!plan_) plan_.emplace(problem_, true);
  if (kept_.empty() || plan_->recursion.worst() == Recursion::Kind::Negative) return try_whole(allowance, budget);
  if (!block_) {
    block_.emplace(*plan_, budget);
    implicants_.emplace(*plan_);
  }
  std::vector<bool> kept = widened(budget);
  const bool succeeds = adopt(kept, allowance, budget);
  growth_ = std::clamp(growth_ * (succeeds ? 1.25 : 0.5), 0.02, 0.3);
  if (succeeds) kept_ = std::move(kept);
  return succeeds;
}

}  // namespace haply
