#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "base/id_table.hpp"
#include "base/sources.hpp"
#include "program/instruction.hpp"
#include "term/store.hpp"

namespace haply {

/// One clause. A ground fact has no code: its keys are its arguments.
struct Row {
  static constexpr double kCertain = -1;

  const Instruction* code = nullptr;
  double label = kCertain;  ///< The probability of a ground fact.
  Position position = kNowhere;
  Id rule = kNone;  ///< What clause/3 shows of a row with code.
  Id erased_at = kNone;
  bool is_prepended = false;
};

/// The clauses of one predicate. An index for a pattern of bound arguments is built when a call first has it.
class ClauseTable {
  struct Index;

 public:
  /// The rows that a call has yet to try. It sees the table as it was when the call began.
  struct Cursor {
    const Index* index;  ///< None while a small table is scanned.
    Term key;
    Id keyed;
    Id wild;
    Id limit;
    Id time;

    [[nodiscard]] bool at_end() const { return (keyed & wild) == kNone; }
  };

  /// How many rows have been added, and how many erased.
  struct Extent {
    Id size;
    Id time;

    bool operator==(const Extent&) const = default;
  };

  explicit ClauseTable(Id arity) : arity_(arity), columns_(std::min(arity, kIndexedColumns)) {}

  /// The arguments of the head are stored terms.
  void add(std::span<const Term> arguments, const Row& row);
  void erase(Id row);
  [[nodiscard]] Extent extent() const { return {size(), time_}; }
  /// Undoes all changes since then. No call may be in progress.
  void rewind(Extent extent);
  void set_code(Id row, const Instruction* code) { rows_[row].code = code; }

  /// The rows that may match the arguments.
  Cursor select(Store& store, const Term* arguments) {
    was_selected_ = true;
    if (!is_small_) return look_up(store, arguments);
    const Term argument = switch_column_ == kNone ? Term() : arguments[switch_column_].follow();
    Cursor cursor{nullptr, argument.is_reference() ? Term() : argument.principal(), 0, kNone, size(), time_};
    scan(cursor);
    return cursor;
  }
  /// The next row of a cursor that is not at its end.
  Id take(Cursor& cursor) const {
    if (cursor.index != nullptr) return take_indexed(cursor);
    const Id row = cursor.keyed++;
    scan(cursor);
    return row;
  }

  [[nodiscard]] Id size() const { return size_of(rows_); }
  /// Whether it has rows, all of them ground facts, and none erased.
  [[nodiscard]] bool is_plain_table() const { return size() > 0 && !has_code_ && time_ == 0; }
  /// Whether any call has looked at the rows.
  [[nodiscard]] bool was_selected() const { return was_selected_; }
  const Row& operator[](Id row) const { return rows_[row]; }
  [[nodiscard]] std::span<const Term> keys(Id row) const { return {keys_.data() + std::size_t{row} * arity_, arity_}; }

 private:
  static constexpr Id kIndexedColumns = 32;
  static constexpr Id kLargestScanned = 8;

  struct Column {
    Id variables = 0;
    bool has_open = false;
    bool has_ground_compound = false;
  };
  struct Chain {
    Id first = kNone;
    Id last = kNone;
  };
  struct Index {
    Id by_value;    ///< Columns, as bits, that are hashed whole.
    Id by_functor;  ///< Those of which only the functor is.
    KeyNumbering hashes;
    std::vector<Chain> chains;
    Chain wild;  ///< The rows that match any key.
    std::vector<Id> next;
  };

  void scan(Cursor& cursor) const {
    for (; cursor.keyed < cursor.limit; ++cursor.keyed) {
      const Term key = switch_keys_[cursor.keyed];
      if (key == cursor.key || !key || !cursor.key) return;
    }
    cursor.keyed = kNone;
  }
  Cursor look_up(Store& store, const Term* arguments);
  Id take_indexed(Cursor& cursor) const;
  [[nodiscard]] Id first_visible(const Cursor& cursor, Id row) const;
  Index& index_for(Id by_value, Id by_functor, Budget& budget);
  void enter(Index& index, Id row) const;
  void choose_switch_column();

  Id arity_;
  bool is_small_ = true;
  bool was_selected_ = false;
  bool has_code_ = false;
  Id switch_column_ = kNone;
  Id time_ = 0;
  std::array<Term, kLargestScanned> switch_keys_{};
  std::vector<Row> rows_;
  /// For each argument: the constant, the functor of a compound with variables, or none for a variable.
  std::vector<Term> keys_;
  std::vector<Column> columns_;
  std::vector<std::unique_ptr<Index>> indexes_;
};

}  // namespace haply
