#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/lists.hpp"

namespace haply {

/// A hash set of ids whose keys live with the caller: eight bytes an entry, whatever the key.
class IdTable {
 public:
  /// The id under `hash` that `matches`, or kNone.
  template <typename Matches>
  [[nodiscard]] Id find(std::uint64_t hash, Matches matches) const {
    return slots_.empty() ? kNone : slots_[probe(digest(hash), matches)].id;
  }

  /// The id under `hash` that `matches`. If there is none, `fresh` is entered and returned.
  template <typename Matches>
  Id insert(std::uint64_t hash, Id fresh, Matches matches) {
    if (count_ * 2 >= slots_.size()) resize(slots_.empty() ? 8 : slots_.size() * 2);
    Slot& slot = slots_[probe(digest(hash), matches)];
    if (slot.id == kNone) {
      slot = {digest(hash), fresh};
      ++count_;
    }
    return slot.id;
  }

  void reserve(std::size_t count) {
    std::size_t size = 8;
    while (size < count * 2) size *= 2;
    if (size > slots_.size()) resize(size);
  }

  /// Empties it, and leaves room for so many.
  void clear(std::size_t count) {
    slots_.assign(std::bit_ceil(2 * count + 8), Slot());
    count_ = 0;
  }

  void prefetch(std::uint64_t hash) const { __builtin_prefetch(slots_.data() + (digest(hash) & (slots_.size() - 1))); }

 private:
  struct Slot {
    std::uint32_t digest = 0;
    Id id = kNone;
  };

  static std::uint32_t digest(std::uint64_t hash) { return static_cast<std::uint32_t>(hash >> 32); }

  template <typename Matches>
  [[nodiscard]] std::size_t probe(std::uint32_t wanted, Matches matches) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = wanted & mask;; at = (at + 1) & mask) {
      const Slot slot = slots_[at];
      if (slot.id == kNone || (slot.digest == wanted && matches(slot.id))) return at;
    }
  }

  void resize(std::size_t size) {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(size));
    for (const Slot slot : old) {
      if (slot.id != kNone) slots_[probe(slot.digest, [](Id) { return false; })] = slot;
    }
  }

  std::vector<Slot> slots_;
  std::size_t count_ = 0;
};

/// Numbers distinct 64-bit keys from 0, in the order they are first seen.
class KeyNumbering {
 public:
  /// The key's number, and whether it is new.
  std::pair<Id, bool> insert(std::uint64_t key) {
    const Id id = table_.insert(mix(0, key), size(), [&](Id known) { return keys_[known] == key; });
    const bool is_new = id == size();
    if (is_new) keys_.push_back(key);
    return {id, is_new};
  }
  [[nodiscard]] Id find(std::uint64_t key) const {
    return table_.find(mix(0, key), [&](Id known) { return keys_[known] == key; });
  }
  [[nodiscard]] Id size() const { return size_of(keys_); }
  [[nodiscard]] std::uint64_t key(Id id) const { return keys_[id]; }

 private:
  IdTable table_;
  std::vector<std::uint64_t> keys_;
};

/// Numbers distinct sequences of 32-bit values from 0, in the order they are first seen.
template <typename T>
class SequenceNumbering {
 public:
  /// The sequence's number, and whether it is new.
  std::pair<Id, bool> insert(std::span<const T> items) {
    const Id id =
        table_.insert(hash_of(items), size(), [&](Id known) { return std::ranges::equal(sequences_[known], items); });
    const bool is_new = id == size();
    if (is_new) sequences_.add(items);
    return {id, is_new};
  }
  [[nodiscard]] Id find(std::span<const T> items) const {
    return table_.find(hash_of(items), [&](Id known) { return std::ranges::equal(sequences_[known], items); });
  }
  [[nodiscard]] Id size() const { return sequences_.size(); }
  /// Valid until the next insertion.
  std::span<const T> operator[](Id id) const { return sequences_[id]; }

 private:
  static std::uint64_t hash_of(std::span<const T> items) {
    std::uint64_t hash = items.size();
    for (const T item : items) hash = mix(hash, __builtin_bit_cast(Id, item));
    return hash;
  }

  IdTable table_;
  Lists<T> sequences_;
};

constexpr std::uint64_t pair_key(Id first, Id second) { return std::uint64_t{first} << 32 | second; }

}  // namespace haply
