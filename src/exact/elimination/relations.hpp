#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "base/budget.hpp"
#include "base/id_table.hpp"

// What a row of a sparse table knows about the recursive atoms in its scope, each of which has a slot.
// Every kind has a `State` whose default knows nothing, and these operations, which return false on a contradiction:
//
//   require, forbid   the atom must, or must not, be derived in the end
//   link              a rule fires; the head may be kNone, and follows the marks of its atoms
//   join              adds what another state knows
//   forget            frees a slot, and emits the states that remain: disjoint cases, perhaps none
namespace haply {

using Tails = std::array<Id, 2>;

template <typename Visit>
void for_each_bit(std::uint64_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) visit(static_cast<Id>(std::countr_zero(bits)));
}

/// For graphs without rules.
struct NoRelation {
  struct State {
    [[nodiscard]] static std::uint64_t hash(std::uint64_t seed) { return seed; }
    bool operator==(const State&) const = default;
  };
  static constexpr Id kSlots = 0;

  static bool require(State& /*state*/, Id /*slot*/) { return true; }
  static bool forbid(State& /*state*/, Id /*slot*/) { return true; }
  static bool link(State& /*state*/, Id /*head*/, Tails /*tails*/) { return true; }
  static bool join(State& /*state*/, const State& /*other*/) { return true; }
  template <typename Emit>
  static void forget(State state, Id /*slot*/, Emit emit) {
    emit(state);
  }
};

/// Where all rules work both ways, atoms fall into blocks that are derived together.
class Partition {
  static constexpr std::uint64_t kAllAlone = 0xFEDCBA9876543210;

 public:
  struct State {
    std::uint64_t leaders = kAllAlone;  ///< A nibble for each slot: the highest slot of its block.
    std::uint64_t needed = 0;           ///< A bit for each leader whose block must yet be derived.

    [[nodiscard]] std::uint64_t hash(std::uint64_t seed) const { return mix(seed + (needed << 48), leaders); }
    bool operator==(const State&) const = default;
  };
  static constexpr Id kSlots = 14;

  static bool require(State& state, Id slot) {
    state.needed |= bit(leader(state, slot));
    return settle(state);
  }
  static bool forbid(State& state, Id slot) { return unite(state, slot, kUnderived) && settle(state); }
  static bool link(State& state, Id head, Tails tails) {
    return unite(state, head == kNone ? kUnderived : head, tails[0] == kNone ? kDerived : tails[0]) && settle(state);
  }

  static bool join(State& state, const State& other) {
    for (std::uint64_t moved = ~matching(other.leaders ^ kAllAlone, 0) & kOnes; moved != 0; moved &= moved - 1) {
      const Id slot = static_cast<Id>(std::countr_zero(moved)) / 4;
      if (!unite(state, slot, leader(other, slot))) return false;
    }
    for_each_bit(other.needed, [&](Id slot) { state.needed |= bit(leader(state, slot)); });
    return settle(state);
  }

  template <typename Emit>
  static void forget(State state, Id slot, Emit emit) {
    const Id old_leader = leader(state, slot);
    if (old_leader != slot) {
      state.leaders -= std::uint64_t{old_leader - slot} << 4 * slot;
    } else if (const std::uint64_t others = matching(state.leaders, slot) ^ bit(4 * slot); others != 0) {
      const Id heir = static_cast<Id>(63 - std::countl_zero(others)) / 4;
      state.leaders -= others * (slot - heir);
      move_need(state, slot, heir);
    } else if ((state.needed & bit(slot)) != 0) {
      return;
    }
    emit(state);
  }

 private:
  // Two slots of their own lead the atoms that are derived, and those that must not be.
  static constexpr Id kDerived = 14;
  static constexpr Id kUnderived = 15;
  static constexpr std::uint64_t kOnes = 0x1111111111111111;

  static std::uint64_t bit(Id index) { return std::uint64_t{1} << index; }
  static Id leader(const State& state, Id slot) { return state.leaders >> 4 * slot & 15; }
  /// A one in each nibble that has the value.
  static std::uint64_t matching(std::uint64_t nibbles, Id value) {
    nibbles ^= kOnes * value;
    nibbles |= nibbles >> 2;
    return ~(nibbles | nibbles >> 1) & kOnes;
  }
  static void move_need(State& state, Id from, Id to) {
    state.needed = (state.needed & ~bit(from)) | (state.needed >> from & 1) << to;
  }
  static bool unite(State& state, Id a, Id b) {
    const Id low = std::min(leader(state, a), leader(state, b));
    const Id high = std::max(leader(state, a), leader(state, b));
    state.leaders += matching(state.leaders, low) * (high - low);
    move_need(state, low, high);
    return low != kDerived || high != kUnderived;
  }
  static bool settle(State& state) {
    state.needed &= ~bit(kDerived);
    return state.needed < bit(kUnderived);
  }
};

/// Where no rule has two tails, it is enough to know which atom leads to which.
class ReachabilityRelation {
 public:
  static constexpr Id kSlots = 16;
  using Slots = std::uint16_t;
  struct State {
    std::array<Slots, kSlots> sources{};  ///< Transitive, and only among the atoms that are still open.
    Slots derived = 0;
    Slots underived = 0;
    Slots needed = 0;
    Slots linked = 0;  ///< All slots that `sources` mentions.

    [[nodiscard]] std::uint64_t hash(std::uint64_t seed) const {
      for (const std::uint64_t word : std::bit_cast<std::array<std::uint64_t, 5>>(*this))
        seed = (std::rotl(seed, 23) ^ word) * 0x9E3779B97F4A7C15ULL;
      return mix(0, seed);
    }
    bool operator==(const State& other) const { return __builtin_memcmp(this, &other, sizeof(State)) == 0; }
  };

  static bool require(State& state, Id slot) { return mark(state, state.needed, slot); }
  static bool forbid(State& state, Id slot) { return mark(state, state.underived, slot); }
  static bool link(State& state, Id head, Tails tails);
  static bool join(State& state, const State& other);

  template <typename Emit>
  static void forget(State state, Id slot, Emit emit) {
    const Slots sources = state.sources[slot];
    const bool is_needed = (state.needed >> slot & 1) != 0 && (sources & state.needed) == 0;
    clear(state, slot);
    if (!is_needed) return emit(state);
    // Some source must be derived: a case for each that may be the first.
    for_each_bit(sources, [&](Id source) {
      if (State first = state; require(first, source)) emit(first);
      forbid(state, source);
    });
  }

 private:
  static bool mark(State& state, Slots& marks, Id slot);
  static void clear(State& state, Id slot);
  static bool settle(State& state);
};

/// For any positive recursion: every atom is guessed, and a state lists the Horn clauses that can derive the true ones.
class HornClauses {
 public:
  static constexpr Id kSlots = 27;
  struct State {
    Id clauses = 0;
    Id true_slots = 0;

    [[nodiscard]] std::uint64_t hash(std::uint64_t seed) const { return mix(seed, pair_key(clauses, true_slots)); }
    bool operator==(const State&) const = default;
  };

  explicit HornClauses(Budget& budget) : budget_(budget) { sets_.insert({}); }

  static bool require(State& state, Id slot) {
    state.true_slots |= Id{1} << slot;
    return true;
  }
  static bool forbid(State& /*state*/, Id /*slot*/) { return true; }
  bool link(State& state, Id head, Tails tails);
  bool join(State& state, const State& other);

  template <typename Emit>
  void forget(State state, Id slot, Emit emit) {
    if ((state.true_slots >> slot & 1) != 0)
      state = {resolved(state.clauses, slot), state.true_slots & ~(Id{1} << slot)};
    if (state.clauses != kNone) emit(state);
  }

 private:
  // A clause is its head's slot, above a bit for each slot of its body.
  static constexpr Id kBody = (Id{1} << kSlots) - 1;

  /// kNone if no clause derives the slot.
  Id resolved(Id clauses, Id slot);
  Id intern_scratch();

  Budget& budget_;
  SequenceNumbering<Id> sets_;
  KeyNumbering operations_;
  std::vector<Id> results_;
  std::vector<Id> scratch_;
};

}  // namespace haply
