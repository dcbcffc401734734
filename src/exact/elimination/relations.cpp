#include "relations.hpp"

namespace haply {
namespace {

using Slots = ReachabilityRelation::Slots;

Slots bit(Id slot) { return static_cast<Slots>(1 << slot); }
constexpr auto kBits = [] {
  std::array<Slots, ReachabilityRelation::kSlots> bits{};
  for (Id slot = 0; slot < bits.size(); ++slot) bits[slot] = static_cast<Slots>(1 << slot);
  return bits;
}();
/// Without a branch, so that loops over all slots become a few vector instructions.
Slots only_if(bool condition, Slots slots) { return static_cast<Slots>(-static_cast<Slots>(condition) & slots); }

}  // namespace

bool ReachabilityRelation::mark(State& state, Slots& marks, Id slot) {
  marks |= bit(slot);
  return settle(state);
}

bool ReachabilityRelation::link(State& state, Id head, Tails tails) {
  if (head == kNone) return tails[0] != kNone && forbid(state, tails[0]);
  if (tails[0] == kNone) return mark(state, state.derived, head);
  State arc{.linked = static_cast<Slots>(bit(head) | bit(tails[0]))};
  arc.sources[head] = bit(tails[0]);
  return join(state, arc);
}

bool ReachabilityRelation::join(State& state, const State& other) {
  for (Id slot = 0; slot < kSlots; ++slot) state.sources[slot] |= other.sources[slot];
  for_each_bit(state.linked & other.linked, [&](Id via) {
    const Slots before = state.sources[via];
    const Slots mask = bit(via);
    for (Slots& sources : state.sources) sources |= only_if((sources & mask) != 0, before);
  });
  state.derived |= other.derived;
  state.underived |= other.underived;
  state.needed |= other.needed;
  return settle(state);
}

void ReachabilityRelation::clear(State& state, Id slot) {
  const auto others = static_cast<Slots>(~bit(slot));
  state.sources[slot] = 0;
  for (Slots& sources : state.sources) sources &= others;
  for (Slots* marks : {&state.derived, &state.underived, &state.needed}) *marks &= others;
  Slots linked = 0;
  for (Id i = 0; i < kSlots; ++i) linked |= state.sources[i] | only_if(state.sources[i] != 0, kBits[i]);
  state.linked = linked;
}

bool ReachabilityRelation::settle(State& state) {
  Slots derived = state.derived;
  Slots underived = state.underived;
  Slots needed = state.needed;
  for (Id i = 0; i < kSlots; ++i) {
    derived |= only_if((state.sources[i] & state.derived) != 0, kBits[i]);
    needed |= only_if((state.sources[i] & state.needed) != 0, kBits[i]);
    underived |= only_if((state.underived & kBits[i]) != 0, state.sources[i]);
  }
  const auto open = static_cast<Slots>(~(derived | underived));
  Slots linked = 0;
  for (Id i = 0; i < kSlots; ++i) {
    state.sources[i] = only_if((open & kBits[i]) != 0, state.sources[i] & open & ~kBits[i]);
    linked |= state.sources[i] | only_if(state.sources[i] != 0, kBits[i]);
  }
  state.derived = derived;
  state.underived = underived;
  state.needed = needed & open;
  state.linked = linked;
  return ((derived | needed) & underived) == 0;
}

bool HornClauses::link(State& state, Id head, Tails tails) {
  Id body = 0;
  for (const Id tail : tails) body |= tail == kNone ? 0 : Id{1} << tail;
  if ((body & ~state.true_slots) != 0) return true;
  if (head == kNone || (state.true_slots >> head & 1) == 0) return false;
  scratch_.assign(1, head << kSlots | body);
  return join(state, {intern_scratch(), 0});
}

bool HornClauses::join(State& state, const State& other) {
  state.true_slots |= other.true_slots;
  const Id low = std::min(state.clauses, other.clauses);
  const Id high = std::max(state.clauses, other.clauses);
  state.clauses = high;
  if (low == 0 || low == high) return true;
  const auto [operation, is_new] = operations_.insert(pair_key(low, high));
  if (is_new) {
    scratch_.assign(sets_[low].begin(), sets_[low].end());
    scratch_.insert(scratch_.end(), sets_[high].begin(), sets_[high].end());
    results_.push_back(intern_scratch());
  }
  state.clauses = results_[operation];
  return true;
}

Id HornClauses::resolved(Id clauses, Id slot) {
  const auto [operation, is_new] = operations_.insert(pair_key(kNone - slot, clauses));
  if (!is_new) return results_[operation];
  const auto derives_it = [&](Id clause) { return clause >> kSlots == slot; };
  const Id mask = Id{1} << slot;
  scratch_.clear();
  for (const Id clause : sets_[clauses]) {
    if (!derives_it(clause) && (clause & mask) == 0) scratch_.push_back(clause);
    if (!derives_it(clause)) continue;
    for (const Id user : sets_[clauses]) {
      if ((user & mask) != 0) scratch_.push_back((user & ~mask) | (clause & kBody));
    }
  }
  return results_.emplace_back(std::ranges::any_of(sets_[clauses], derives_it) ? intern_scratch() : kNone);
}

Id HornClauses::intern_scratch() {
  for (Id derived = 0, before = 1; derived != before;) {
    before = derived;
    for (Id& clause : scratch_) {
      clause &= ~derived;
      if ((clause & kBody) == 0) derived |= Id{1} << (clause >> kSlots);
    }
  }
  sort_unique(scratch_);
  std::size_t count = 0;
  for (const Id clause : scratch_) {
    const auto subsumes = [&](Id kept) { return kept >> kSlots == clause >> kSlots && (kept & ~clause) == 0; };
    const bool is_circular = (clause >> (clause >> kSlots) & 1) != 0;
    if (!is_circular && std::ranges::none_of(std::span(scratch_).first(count), subsumes)) scratch_[count++] = clause;
  }
  budget_.spend(10 + scratch_.size() * (2 + count / 16));
  return sets_.insert(std::span(scratch_).first(count)).first;
}

}  // namespace haply
