// Two ways out of a search that would not end, though Prolog or the meaning of the goal lets it. Both are tried only
// when the search has doubled its work, and only if it has had no effect, so that nothing shows but that it ends.
//
// Shortcut "certain-proof". Condition: the goal is ground and has a proof that holds in every world. No further proof
// can add to that.
//
//     q :- from(1,N), N*N mod 10 =:= 6.
//
// Shortcut "untabled-generator". A table gives no answer before it is complete, so a cut cannot end one that is
// endless. Condition: the predicate is certain, nobody asked for its table, and a second machine, which runs it clause
// by clause on a small share of the work, has solved the same goal to the end. The search then starts again in that
// way.
//
//     nat(0).  nat(N) :- nat(M), N is M+1.  root(N) :- nat(N), N*N > 50, !.
#include <array>
#include <utility>

#include "machine.hpp"

namespace haply {
namespace {

/// While one lives, the program writes nothing and may change no clause.
class DryRun {
 public:
  explicit DryRun(Engine& engine)
      : engine_(engine),
        environment_(engine.environment),
        effects_(engine.effects),
        was_dry_(std::exchange(engine.is_dry_run, true)) {
    engine.environment.write = engine.environment.write_diagnostic = nullptr;
    engine.environment.warn = nullptr;
  }
  DryRun(const DryRun&) = delete;
  DryRun& operator=(const DryRun&) = delete;
  ~DryRun() {
    engine_.environment = std::move(environment_);
    engine_.effects = effects_;
    engine_.is_dry_run = was_dry_;
  }

 private:
  Engine& engine_;
  Environment environment_;
  Id effects_;
  bool was_dry_;
};

}  // namespace

bool Machine::may_go_untabled(const Predicate& predicate) {
  return !predicate.is_uncertain && !predicate.is_declared_tabled && !predicate.is_intervened;
}

// Left recursion hands its nth answer up through n clauses with no call, and only calls count as work by themselves.
Machine::Code Machine::call_untabled(Predicate& predicate) {
  constexpr Builtin kCountExit = [](Machine& machine, Arguments) {
    machine.engine.budget.spend();
    if (machine.engine.budget.work() >= machine.next_look_) machine.look_for_way_out();
    return true;
  };
  static const std::array<Instruction, 3> exit{
      {{Op::Resume}, {Op::CallBuiltin, 0, __builtin_bit_cast(std::uint64_t, kCountExit)}, {Op::Proceed}}};
  continuation_ = frame(exit.data(), {});
  return resolve(predicate);
}

bool Machine::has_certain_proof() {
  if (!task_.goal.is_constant()) return false;
  if (std::ranges::count(proofs_, kAlways, &Solution::literal) > 0) return true;
  const auto first = std::ranges::find(stack_, ChoicePoint::Kind::Generator, &ChoicePoint::kind);
  if (first == stack_.end() || task_.predicate != nullptr) return false;
  const Table& table = tables_[first->tabled.table];
  return table.goal == task_.goal && table.first_answer != kNone &&
         tables_.answer(table.first_answer).literal == kAlways;
}

const Machine::ChoicePoint* Machine::largest_certain_generator() const {
  const ChoicePoint* largest = nullptr;
  Id most = 1;
  for (const ChoicePoint& choice : stack_) {
    if (choice.kind != ChoicePoint::Kind::Generator) continue;
    const Table& table = tables_[choice.tabled.table];
    if (!may_go_untabled(*table.predicate) || table.answer_count <= most) continue;
    largest = &choice;
    most = table.answer_count;
  }
  return largest;
}

bool Machine::ends_untabled(const Predicate& leader, double allowance) {
  const DryRun dry_run(engine);
  try {
    Machine trial(engine);
    trial.limit_work(allowance);
    Task task = task_;
    task.untabled.push_back(&leader);
    task.patience = static_cast<std::uint64_t>(allowance / 8);
    trial.search(std::move(task));
    task_.untabled = trial.task_.untabled;
    return true;
  } catch (const Turn::Over&) {
    return false;
  } catch (const Error& error) {
    if (is_at_limit(error)) throw;
    return false;
  }
}

void Machine::look_for_way_out() {
  if (engine.is_dry_run && static_cast<double>(engine.budget.work()) > work_end_) throw Turn::Over();
  const std::uint64_t work = engine.budget.work() - work_at_start_;
  next_look_ = engine.budget.work() + work;
  if (engine.effects != effects_at_start_) return;
  const Shortcuts& shortcuts = engine.budget.shortcuts;
  if (has_certain_proof() && shortcuts.take("certain-proof")) throw Proved();
  const ChoicePoint* const generator = shortcuts.allows("untabled-generator") ? largest_certain_generator() : nullptr;
  if (generator == nullptr) return;
  // The trial is likelier to pay where a cut or a condition waits for the first answer.
  const double share = static_cast<Mode>(generator->context & 3) == Mode::First ? 1.0 / 4 : 1.0 / 64;
  const bool ends =
      ends_untabled(*tables_[generator->tabled.table].predicate->leader, static_cast<double>(work) * share);
  fit_registers();
  if (!ends) return;
  shortcuts.note("untabled-generator");
  throw Restart();
}

}  // namespace haply
