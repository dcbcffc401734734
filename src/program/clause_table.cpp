// Demand-driven indexing (Santos Costa, Sagonas and Lopes, 2007): the first call `edge(a,_)` builds a hash index on the
// first column. A cursor gives a superset of the matching rows, in their order, and unification does the rest. Rows are
// stamped when erased, so that a call sees the table as it was when it began: the logical update view.
#include "program/clause_table.hpp"

#include <bit>

#include "term/walk.hpp"

namespace haply {

void ClauseTable::add(std::span<const Term> arguments, const Row& row) {
  rows_.push_back(row);
  has_code_ |= row.code != nullptr;
  for (Id i = 0; i < arity_; ++i) {
    const Term argument = arguments[i];
    keys_.push_back(argument.is_constant() ? argument : argument.is_numbered() ? Term() : argument.principal());
    if (i >= kIndexedColumns) continue;
    columns_[i].variables += argument.is_numbered() ? 1 : 0;
    columns_[i].has_open |= argument.tag() == Term::Tag::Open;
    columns_[i].has_ground_compound |= argument.tag() == Term::Tag::Ground;
  }
  is_small_ = is_small_ && size() <= kLargestScanned && !row.is_prepended;
  if (is_small_) choose_switch_column();
  for (const auto& index : indexes_) enter(*index, size() - 1);
}

// The column that tells most pairs of rows apart.
void ClauseTable::choose_switch_column() {
  Id best = 0;
  Id best_column = kNone;
  for (Id column = 0; column < columns_.size(); ++column) {
    Id told_apart = 0;
    for (Id row = 0; row < size(); ++row) {
      for (Id other = 0; other < row; ++other) {
        const Term a = keys(row)[column];
        const Term b = keys(other)[column];
        told_apart += a && b && a.principal() != b.principal() ? 1 : 0;
      }
    }
    if (told_apart > best) std::tie(best, best_column) = std::pair(told_apart, column);
  }
  // A scan in progress holds a key of the old column, so the choice is final once a call may have begun.
  if (was_selected_ && best_column != switch_column_) {
    is_small_ = false;
    return;
  }
  switch_column_ = best_column;
  for (Id row = 0; row < size(); ++row) {
    switch_keys_[row] = switch_column_ == kNone ? Term() : keys(row)[switch_column_].principal();
  }
}

void ClauseTable::erase(Id row) {
  if (rows_[row].erased_at == kNone) rows_[row].erased_at = ++time_;
  is_small_ = false;
}

void ClauseTable::rewind(Extent extent) {
  for (Id row = extent.size; row < size(); ++row) {
    for (Id i = 0; i < columns_.size(); ++i) columns_[i].variables -= keys(row)[i] ? 0 : 1;
  }
  rows_.resize(extent.size);
  keys_.resize(std::size_t{extent.size} * arity_);
  for (Id row = 0; time_ > extent.time && row < size(); ++row) {
    if (rows_[row].erased_at > extent.time) rows_[row].erased_at = kNone;
  }
  time_ = extent.time;
  indexes_.clear();
}

void ClauseTable::enter(Index& index, Id row) const {
  std::uint64_t hash = 0;
  bool is_wild = false;
  for (Id columns = index.by_value | index.by_functor; columns != 0; columns &= columns - 1) {
    const int column = std::countr_zero(columns);
    const Term key = keys(row)[column];
    const bool by_value = (index.by_value >> column & 1) != 0;
    is_wild |= !key || (by_value && key.is_atom() && key.arity() > 0);
    hash = mix(hash, (by_value ? key : key.principal()).bits());
  }
  Chain* chain = &index.wild;
  if (!is_wild) {
    const auto [id, is_new] = index.hashes.insert(hash);
    chain = is_new ? &index.chains.emplace_back() : &index.chains[id];
  }
  index.next.push_back(rows_[row].is_prepended ? chain->first : kNone);
  if (chain->first == kNone) {
    *chain = {row, row};
  } else if (rows_[row].is_prepended) {
    chain->first = row;
  } else {
    chain->last = index.next[chain->last] = row;
  }
}

ClauseTable::Index& ClauseTable::index_for(Id by_value, Id by_functor, Budget& budget) {
  for (const auto& index : indexes_) {
    if (index->by_value == by_value && index->by_functor == by_functor) return *index;
  }
  auto index = std::make_unique<Index>(Index{.by_value = by_value, .by_functor = by_functor});
  index->next.reserve(size());
  for (Id row = 0; row < size(); ++row) {
    enter(*index, row);
    budget.spend();
  }
  return *indexes_.emplace_back(std::move(index));
}

ClauseTable::Cursor ClauseTable::look_up(Store& store, const Term* arguments) {
  Id by_value = 0;
  Id by_functor = 0;
  std::uint64_t hash = 0;
  for (Id i = 0; i < columns_.size(); ++i) {
    const Column& column = columns_[i];
    Term argument = arguments[i].follow();
    if (argument.is_reference() || column.variables > size() / 2) continue;
    const bool whole = column.has_ground_compound && !column.has_open &&
                       (argument.is_constant() || is_ground(store.budget(), argument));
    argument = whole ? store.intern(argument) : argument.principal();
    (whole ? by_value : by_functor) |= Id{1} << i;
    hash = mix(hash, argument.bits());
  }
  Index& index = index_for(by_value, by_functor, store.budget());
  Cursor cursor{&index, {}, kNone, kNone, size(), time_};
  // No later call can see the erased rows at the front of a chain, so they are dropped from it.
  if (const Id chain = index.hashes.find(hash); chain != kNone) {
    cursor.keyed = index.chains[chain].first = first_visible(cursor, index.chains[chain].first);
  }
  cursor.wild = index.wild.first = first_visible(cursor, index.wild.first);
  return cursor;
}

Id ClauseTable::first_visible(const Cursor& cursor, Id row) const {
  while (cursor.time > 0 && row < cursor.limit && rows_[row].erased_at <= cursor.time) row = cursor.index->next[row];
  return row < cursor.limit ? row : kNone;
}

Id ClauseTable::take_indexed(Cursor& cursor) const {
  const auto rank = [&](Id row) {
    return row != kNone && rows_[row].is_prepended ? -std::int64_t{row} - 1 : std::int64_t{row};
  };
  Id& earlier = cursor.wild == kNone || rank(cursor.keyed) < rank(cursor.wild) ? cursor.keyed : cursor.wild;
  return std::exchange(earlier, first_visible(cursor, cursor.index->next[earlier]));
}

}  // namespace haply
