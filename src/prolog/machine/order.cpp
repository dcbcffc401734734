// Prolog's order of solutions, for callers that can tell it: a cut, a condition, or findall.
//
// A table holds each answer once, in the order in which SLG resolution found them. That is Prolog's order of first
// proofs unless the table `is_unordered`; then the call is run again clause by clause, over the finished tables below.
// Where that meets a variant of a goal in progress, Prolog itself goes round for ever, or at best depends on how it
// unrolls left recursion. The table's order then has to do, and a commitment to it gets a warning.
//
//     first(Y) :- path(a,Y), target(Y), !.     % depth first, as in Prolog, though path/2 is tabled
#include <fmt/core.h>

#include "machine.hpp"

namespace haply {
namespace {

constexpr std::array<Instruction, 2> kLeaveReplay{{{Op::Resume}, {Op::Proceed}}};

}  // namespace

// The atoms that are forced true come last, as if they were facts. They are the first answers of the table.
Machine::Code Machine::replay(Id id) {
  Predicate& predicate = *tables_[id].predicate;
  if (!predicate.is_intervened) return resolve(predicate);
  const Builtin is_free = [](Machine& machine, Arguments /*none*/) {
    const std::span<const Term> values = machine.continuation_.arguments().subspan(kFrameHeader);
    return !machine.is_forced(machine.tables_[static_cast<Id>(values.back().small_integer())],
                              values.first(values.size() - 1));
  };
  static const std::array<Instruction, 3> unless_forced{
      {{Op::CallBuiltin, 0, __builtin_bit_cast(std::uint64_t, is_free)}, {Op::Resume}, {Op::Proceed}}};
  if (tables_[id].last_forced != kNone) push(ChoicePoint::Kind::Forced, variables_).tabled = {id, kNone, kNone, 0};
  variables_.push_back(Term::integer(id));
  continuation_ = frame(unless_forced.data(), variables_);
  return resolve(predicate);
}

// The goal's arguments are in the registers, and its variables in `variables_`.
Machine::Code Machine::replay_in_order(Id id) {
  Table& table = tables_[id];
  if (!table.is_cyclic) return replay(id);
  if (table.predicate->is_intervened) return answer_in_table_order(id);
  if (std::exchange(table.was_replayed, true)) {
    bool is_loop = false;
    Id outermost = kNone;
    for (Term frame = continuation_; frame != sym::kNil; frame = frame[0], engine.budget.spend()) {
      if (frame[1].address<const Instruction>() != kLeaveReplay.data()) continue;
      const auto replayed = static_cast<Id>(frame[kFrameHeader].small_integer());
      is_loop = is_loop || replayed == id;
      if (tables_[replayed].leader == table.leader)
        outermost = static_cast<Id>(frame[kFrameHeader + 1].small_integer());
    }
    if (is_loop && !assumptions.since(stack_[outermost].assumed.size).empty()) return answer_in_table_order(id);
    if (is_loop) {
      // Every world gets here, so the rest of the replay is void, and going on would try every path of the graph.
      cut_to(outermost + 1);
      stack_[outermost].kind = ChoicePoint::Kind::Answers;
      table_order_height_ = std::min(table_order_height_, outermost);
      return &kFail;
    }
  }
  const std::array<Term, 2> values{Term::integer(id), Term::integer(size_of(stack_))};
  push(ChoicePoint::Kind::Replay, variables_).tabled = {id, kNone, kNone, 0};
  continuation_ = frame(kLeaveReplay.data(), values);
  return resolve(*table.predicate);
}

Machine::Code Machine::answer_in_table_order(Id id) {
  table_order_height_ = std::min(table_order_height_, size_of(stack_));
  push(ChoicePoint::Kind::Answers, variables_).tabled = {id, kNone, kNone, 0};
  return next_answer();
}

void Machine::warn_of_table_order(Id height) {
  for (const ChoicePoint& choice : std::span(stack_).subspan(std::min(height, size_of(stack_)))) {
    if (choice.kind != ChoicePoint::Kind::Answers || !tables_[choice.tabled.table].is_unordered) continue;
    const Table& table = tables_[choice.tabled.table];
    if ((choice.context & 3) != static_cast<Id>(Mode::First) || table.predicate->is_declared_tabled) continue;
    if (std::exchange(table.predicate->has_warned_of_order, true)) continue;
    engine.warn(fmt::format("this takes the first solution of {}, whose order is that of its table and may not be "
                            "Prolog's; sort the solutions with setof/3, or declare ':- table {}.' if any will do",
                            program.show(table.goal), program.indicator(table.predicate->functor)),
                program.sites[choice.context >> 2].position);
  }
  if (height <= table_order_height_ || table_order_height_ >= stack_.size()) table_order_height_ = kNone;
}

}  // namespace haply
