#include <fmt/core.h>

#include <array>

#include "machine.hpp"
#include "program/analysis/goal.hpp"
#include "program/analysis/linker.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

/// The body with a new variable for each argument of its goals. The arguments are appended to `values`.
Term skeleton_of(Program& program, Term body, std::vector<Term>& values) {
  const auto variable_for = [&](Term value) {
    values.push_back(value);
    return Term::numbered(values.size() - 1);
  };
  CycleWatch watch(program.store.budget(), std::span(&body, 1));
  std::vector<Term> finished;
  // A bare functor on the stack joins the parts that were finished last.
  for (std::vector<Term> pending{body}; !pending.empty();) {
    const Term goal = pending.back();
    pending.pop_back();
    watch.step();
    if (goal.is_reference()) {
      finished.push_back(variable_for(goal));
    } else if (!goal.is_callable()) {
      raise_type(program, "callable", goal);
    } else if (goal.is_compound() && is_control(goal)) {
      pending.push_back(goal.principal());
      for (Id i = goal.arity(); i-- > 0;) pending.push_back(goal[i]);
    } else {
      for (const Term argument : goal.arguments()) finished.push_back(variable_for(argument));
      const Term joined = program.store.compound(goal.name(), std::span<const Term>(finished).last(goal.arity()));
      finished.resize(finished.size() - goal.arity());
      finished.push_back(joined);
    }
  }
  return finished[0];
}

}  // namespace

Machine::Code Machine::call_goal(Term goal, std::span<const Term> extra) {
  goal = goal.follow();
  if (!goal.is_callable()) raise_type(program, "callable", goal);
  if (!extra.empty() && goal.is(sym::of(":"), 2) && goal[1].is_callable()) {
    scratch_.assign(goal[1].arguments().begin(), goal[1].arguments().end());
    scratch_.insert(scratch_.end(), extra.begin(), extra.end());
    goal = heap.compound(goal.name(), {goal[0], heap.compound(goal[1].name(), scratch_)});
    extra = {};
  }
  scratch_.assign(goal.arguments().begin(), goal.arguments().end());
  scratch_.insert(scratch_.end(), extra.begin(), extra.end());
  const Term functor = Term::functor(goal.name(), size_of(scratch_));
  if (is_control(functor)) return call_body(heap.compound(goal.name(), scratch_));
  fit_registers(scratch_.size());
  std::copy(scratch_.begin(), scratch_.end(), registers_.begin());
  return jump_to(program.predicate(module(), functor));
}

Machine::Code Machine::call_body(Term body) {
  scratch_.clear();
  const Term skeleton = skeleton_of(program, body, scratch_);
  Predicate& predicate = engine.compiled(module(), skeleton, size_of(scratch_));
  fit_registers(scratch_.size());
  std::copy(scratch_.begin(), scratch_.end(), registers_.begin());
  return jump_to(predicate);
}

Machine::Code Machine::call_in_module() {
  const Term name = registers_[0].follow();
  for (Id module = kUserModule; module < program.modules.size(); ++module) {
    if (name != Term::atom(program.modules[module].name)) continue;
    if (!program.modules[module].is_library && module != this->module()) {
      const Site here = site();
      set_site(engine.add_site(module, here.goal, here.position));
    }
    return call_goal(registers_[1], {});
  }
  // A built-in library need not be loaded yet; its predicates are found by name.
  for (const Library& library : built_in_libraries()) {
    if (name.is_atom() && library.name == store.text(name)) return call_goal(registers_[1], {});
  }
  if (program.unknown_fails) return &kFail;
  const Term goal = store.intern(heap.compound(sym::of(":"), {name, registers_[1]}));
  raise(program, store.compound("existence_error", {store.atom("module"), store.intern(name)}),
        ErrorKind::UnknownPredicate,
        fmt::format("{} names no module, and no clause defines a scope", program.show(goal)));
}

Machine::Code Machine::call_unknown(Predicate& predicate) {
  // Tables that rest on this failure must be dropped if the predicate gets clauses.
  if (program.unknown_fails) return resolve(predicate);
  const Term functor = predicate.functor;
  const Term indicator = store.compound(sym::of("/"), {Term::atom(functor.name()), Term::integer(functor.arity())});
  raise(program, store.compound("existence_error", {store.atom("procedure"), indicator}), ErrorKind::UnknownPredicate,
        describe_unknown(program, engine.loader, predicate));
}

// The alternatives since the mark stay, but only for the worlds in which this solution does not hold.
void Machine::commit(Mark mark, bool is_cut) {
  if (mark.place >= stack_.size()) return;
  const std::span<const Literal> condition = assumptions.since(mark.assumed, mark.place);
  if (condition.empty()) return cut_to(mark.place);
  if (is_cut) {
    const Term name = ground.atom(condition.back().atom()).name;
    refuse(fmt::format("a cut cannot follow an uncertain goal{}; write (Condition -> Then ; Else) instead",
                       name ? " such as " + program.show(name) : ""));
  }
  const Literal otherwise = ~ground.conjoin(condition);
  for (ChoicePoint& choice : std::span(stack_).subspan(mark.place)) {
    guards_.push_back({otherwise, mark.place, choice.guards});
    choice.guards = size_of(guards_) - 1;
  }
  engine.budget.spend(stack_.size() - mark.place);
}

bool Machine::assume_guards(ChoicePoint& choice) {
  for (Id guard = std::exchange(choice.guards, kNone); guard != kNone; guard = guards_[guard].next) {
    if (!assumptions.assume(guards_[guard].literal, guards_[guard].scope)) return false;
  }
  choice.assumed = assumptions.extent();
  return true;
}

void Machine::note_change(std::string_view what) {
  if (!assumptions.since(0).empty()) {
    refuse(fmt::format("{} follows an uncertain goal, but the database cannot differ between worlds", what));
  }
  ++engine.effects;
}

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

Machine::Code Machine::recover(const Thrown& thrown) {
  const Id context = context_;
  const Id assumed_size = assumptions.extent().size;
  for (std::size_t height = stack_.size(); height-- > 0;) {
    if (stack_[height].kind != ChoicePoint::Kind::Catch) continue;
    const ChoicePoint choice = stack_[height];
    const Term catcher = saved_arguments_[choice.first_argument];
    const Term recovery = saved_arguments_[choice.first_argument + 1];
    if (!saved_arguments_[choice.first_argument + 2].follow().is_reference()) continue;
    // Tables that older ones are waiting for cannot be given up.
    const auto generator =
        std::find_if(stack_.begin() + static_cast<std::ptrdiff_t>(height), stack_.end(),
                     [](const ChoicePoint& above) { return above.kind == ChoicePoint::Kind::Generator; });
    if (generator != stack_.end() && !tables_.is_self_contained(generator->tabled.table)) break;
    unwind_to(height);
    heap.restore(choice.heap);
    const Term ball = heap.instantiate(thrown.ball);
    if (!heap.unifiable(catcher, ball)) continue;
    assumptions.rewind({0, assumed_size});
    if (!assumptions.since(choice.assumed.size).empty()) {
      throw placed(ErrorKind::Unsupported,
                   "catch/3 cannot recover from an exception that is raised in some worlds only: " + thrown.message);
    }
    heap.unify(catcher, ball);
    assumptions.rewind(choice.assumed);
    bags.resize(choice.bag_count);
    continuation_ = choice.continuation;
    context_ = choice.context;
    table_ = choice.table;
    registers_[0] = recovery;
    return jump_to(*program.find(kSystemModule, Term::functor(sym::of("call"), 1)));
  }
  context_ = context;
  throw placed(thrown.kind, thrown.message);
}

Error Machine::placed(ErrorKind kind, const std::string& message) const {
  const Site& here = site();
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
