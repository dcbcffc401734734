#include "call_watch.hpp"

#include <array>

#include "base/lists.hpp"

namespace haply {
namespace {

constexpr int kScoreToTable = 32;
constexpr int kCostOfNewCall = 4;
constexpr std::int64_t kSkippedPerSeen = 256;
constexpr std::int64_t kLongestStretch = 1 << 20;
constexpr std::size_t kLargestCall = 128;

}  // namespace

std::optional<std::uint64_t> CallWatch::variant_hash(std::uint64_t seed, std::span<const Term> arguments) {
  if (arguments.size() > kLargestCall) return std::nullopt;
  std::array<Term, kLargestCall> terms;
  std::size_t count = std::copy(arguments.begin(), arguments.end(), terms.begin()) - terms.begin();
  for (std::size_t next = 0; next < count; ++next) {
    const Term term = terms[next] = terms[next].follow();
    if (term.is_reference()) {
      seed = mix(seed, Term::numbered(index_of(terms, term)).bits());
    } else if (term.tag() != Term::Tag::Compound) {
      seed = mix(seed, term.bits());
    } else if (count + term.arity() <= kLargestCall) {
      seed = mix(seed, term.principal().bits());
      for (const Term argument : term.arguments()) terms[count++] = argument;
    } else {
      return std::nullopt;
    }
  }
  return seed;
}

void CallWatch::end_stretch() {
  calls_to_skip_ = stretch_ * kSkippedPerSeen;
  stretch_ = std::min(stretch_ * 2, kLongestStretch);
  seen_ = {};
  stamps_.clear();
}

bool CallWatch::repeats(const Predicate& predicate, const Term* arguments, const Predicate& caller) {
  if (-calls_to_skip_ > stretch_) end_stretch();
  if (predicate.leader->id >= recursions_.size()) recursions_.resize(predicate.leader->id + 1);
  Recursion& recursion = recursions_[predicate.leader->id];
  if (caller.leader != predicate.leader) ++recursion.entries;
  const Id arity = predicate.functor.arity();
  const auto hash = variant_hash(mix(predicate.id, recursion.entries), {arguments, arity});
  if (!hash) return false;

  const auto [id, is_new] = seen_.insert(*hash);
  if (is_new) stamps_.emplace_back();
  // A call that enumerates structures, as for permutations, would only fill its table; unless it loops.
  bool enumerates = false;
  for (Id i = 0; i < std::min<Id>(arity, 32); ++i) {
    enumerates |= (predicate.built_arguments >> i & 1) != 0 && arguments[i].follow().is_reference();
  }
  Stamp& stamp = stamps_[id];
  const bool counts =
      !is_new && ((counts_repeats_ && !enumerates) || (stamp.cell < heap_.top() && *stamp.cell == stamp.value));
  Term* const cell = heap_.allocate(1);
  stamp = {cell, *cell = Term::integer(Term::kLargestInteger - ++stamp_count_)};
  recursion.score = counts ? recursion.score + 1 : std::max(0, recursion.score - kCostOfNewCall);
  return recursion.score >= kScoreToTable;
}

}  // namespace haply
