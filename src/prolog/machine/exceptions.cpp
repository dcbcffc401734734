// catch/3 and throw/1 over tables.
//
// Prolog hands out the answers that come before an exception, but a table is filled before its caller sees any. So an
// exception that ends the filling is kept with the table, which throws it again after its last answer.
//
//     room(hall). room(_) :- throw(bad).     % catch(room(X), _, fail) has the answer hall
#include <fmt/core.h>

#include <algorithm>

#include "machine.hpp"

namespace haply {

void Machine::enter_catch(const Term* catcher_recovery_exited) {
  push(ChoicePoint::Kind::Catch, {catcher_recovery_exited, 3}).bag_count = bags.size();
}

void Machine::leave_catch(Term exited) {
  exited = exited.follow();
  if (stack_.back().kind == ChoicePoint::Kind::Catch && saved_arguments_.back().follow() == exited) {
    cut_to(stack_.size() - 1);
  } else {
    heap.unify(exited, sym::kTrue);
  }
}

void Machine::unwind_to(std::size_t height) {
  for (std::size_t at = height; at < stack_.size(); ++at) {
    if (stack_[at].kind != ChoicePoint::Kind::Generator) continue;
    tables_.abandon(stack_[at].tabled.table, stack_[at].tabled.agenda_start);
    break;
  }
  cut_to(height);
}

/// Whether the derivation has assumed anything since the choice point at a height, beyond what holds all above it.
bool Machine::is_uncertain_since(std::size_t height, Id assumed_size) {
  assumptions.rewind({0, assumed_size});
  return !assumptions.since(stack_[height].assumed.size, static_cast<Id>(height)).empty();
}

Machine::Code Machine::recover(Thrown thrown) {
  const Id context = context_;
  const Id assumed_size = assumptions.extent().size;
  for (std::size_t height = stack_.size(); height-- > 0;) {
    const ChoicePoint choice = stack_[height];
    if (choice.kind == ChoicePoint::Kind::Generator) {
      const Id id = choice.tabled.table;
      Table& table = tables_[id];
      if (table.predicate->is_condition) {
        // Where it has a solution already, Prolog would not have gone on.
        thrown.is_uncertain = thrown.is_uncertain || table.first_answer != kNone;
      } else if (table.is_cyclic || !tables_.is_newest(id) || !tables_.is_leader(id)) {
        thrown.has_lost_answers = thrown.has_lost_answers || tables_.has_answers_since(id);
      } else if (table.first_answer != kNone) {
        thrown.is_uncertain = thrown.is_uncertain || is_uncertain_since(height, assumed_size);
        table.exception = size_of(exceptions_);
        exceptions_.emplace_back(std::move(thrown), context);
        bags.resize(table.bag_count);
        cut_to(height + 1);
        return &kFail;
      }
      if (tables_.is_leader(id)) unwind_to(height);
    }
    if (choice.kind != ChoicePoint::Kind::Catch) continue;
    const Term catcher = saved_arguments_[choice.first_argument];
    const Term recovery = saved_arguments_[choice.first_argument + 1];
    if (!saved_arguments_[choice.first_argument + 2].follow().is_reference()) continue;
    // Tables that older ones are waiting for cannot be given up.
    const auto generator =
        std::find_if(stack_.begin() + static_cast<std::ptrdiff_t>(height), stack_.end(),
                     [](const ChoicePoint& above) { return above.kind == ChoicePoint::Kind::Generator; });
    if (generator != stack_.end() && !tables_.is_self_contained(generator->tabled.table)) break;
    const bool is_uncertain = thrown.is_uncertain || is_uncertain_since(height, assumed_size);
    unwind_to(height);
    heap.restore(choice.heap);
    const Term ball = heap.instantiate(thrown.ball);
    if (!heap.unifiable(catcher, ball)) continue;
    if (is_uncertain) {
      throw placed(ErrorKind::Unsupported,
                   "catch/3 cannot recover from an exception that is raised in some worlds only: " + thrown.message);
    }
    if (thrown.has_lost_answers) {
      throw placed(ErrorKind::Unsupported,
                   "catch/3 cannot recover from an exception inside a recursion that calls its own goal again, after "
                   "that has found answers; catch it where it is raised: " +
                       thrown.message);
    }
    heap.unify(catcher, ball);
    assumptions.rewind(choice.assumed);
    bags.resize(choice.bag_count);
    continuation_ = choice.continuation;
    context_ = choice.context;
    table_ = choice.table;
    if (ChoicePoint guarded = choice; !assume_guards(guarded)) return &kFail;
    registers_[0] = recovery;
    return jump_to(*program.find(kSystemModule, Term::functor(sym::of("call"), 1)));
  }
  context_ = context;
  throw placed(thrown.kind, thrown.message);
}

void Machine::throw_again(Id exception) {
  cut_to(stack_.size() - 1);
  context_ = exceptions_[exception].second;
  throw Thrown(exceptions_[exception].first);
}

Error Machine::placed(ErrorKind kind, const std::string& message) const {
  Site here = site();
  if (here.goal.is(store.symbol("$folded"), 3)) here.goal = here.goal[0];
  std::string where;
  if (kind != ErrorKind::User && kind != ErrorKind::UnknownPredicate && here.goal.is_callable() &&
      here.goal.name() != sym::kTuple && !store.text(here.goal).starts_with('$') && kind != ErrorKind::Unsupported) {
    where = " in " + program.indicator(here.goal.principal());
  }
  if (const Term caller = here.caller->owner->functor; caller.name() != sym::of("?-")) {
    where += fmt::format("{} in a clause of {}", where.empty() ? "" : ",", program.indicator(caller));
  }
  return {kind, where.empty() ? message : fmt::format("{} ({})", message, where.substr(1)), program.locate(here)};
}

}  // namespace haply
