#pragma once

#include <optional>
#include <vector>

#include "assumptions.hpp"
#include "call_watch.hpp"
#include "grounder/choices.hpp"
#include "grounder/cutoff.hpp"
#include "prolog/engine.hpp"
#include "prolog/thrown.hpp"
#include "tables.hpp"

namespace haply {

/// An instance of a goal, and the literal that says in which worlds it holds.
struct Solution {
  Term instance;
  Literal literal;
};

/// The instance that stands for all those beyond a cutoff.
inline constexpr Term kUnknownAnswer = Term::atom(sym::of("$unknown"));

/// A state of the search that a cut, a condition or a findall returns to. It cannot be suspended.
struct Mark {
  Id place;  ///< The height of the choice stack, or the number of a bag.
  Id assumed;

  static Mark of(Term term) {
    const std::uint64_t bits = term.follow().bits() >> 3;
    return {static_cast<Id>(bits >> 30), static_cast<Id>(bits & ((1 << 30) - 1))};
  }
  [[nodiscard]] Term term() const { return Term::numbered(std::uint64_t{place} << 30 | assumed); }
};

inline bool holds_mark(const Snapshot& state) { return std::ranges::any_of(state.cells, &Term::is_numbered); }

/// A solution that findall has collected.
struct Collected {
  Literal literal;
  Term constant;  ///< None if it needs the snapshot.
  Snapshot snapshot;
};

/// Runs goals by resolution with tabling, and records in a ground program in which worlds their answers hold.
/// machine.cpp has the instructions, tabling.cpp the tabled calls, and control.cpp cuts, meta-calls and exceptions.
class Machine {
 public:
  explicit Machine(Engine& engine);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  ~Machine();

  /// The distinct instances of a stored goal, in the order they were found.
  std::vector<Solution> solve(Term goal, Id site);
  /// The same for the head of one clause, by that clause alone.
  std::vector<Solution> solve_clause(Predicate& predicate, Id row);
  /// Whether certain facts get atoms too.
  void keep_certain_facts() { keeps_certain_facts_ = true; }

  void explore_within(const Cutoff& cutoff);
  /// Drops all tables and the ground program. No goal may be in progress.
  void forget();

  Exploration exploration;

  // What builtins work with.
  Engine& engine;
  Program& program;
  Store& store;
  Heap heap;
  GroundProgram ground;
  Assumptions assumptions;
  Choices choices;
  std::vector<std::vector<Collected>> bags;

  bool unify(Term a, Term b) { return heap.unify(a, b); }
  /// The goal of a user's clause that led here.
  [[nodiscard]] const Site& site() const { return program.sites[context_ >> 2]; }
  [[nodiscard]] Id module() const { return site().caller->module; }
  /// The definition that a name stands for at the site.
  Predicate& linked(Term functor);
  /// How two expressions compare, as one of the bits of Accepted.
  Id order(Term left, Term right);
  /// Call it before changing the database.
  void note_change(std::string_view what);
  void enter_catch(const Term* catcher_recovery_exited);
  void leave_catch(Term exited);

 private:
  using Code = const Instruction*;

  /// What the caller of a goal can tell about its proofs.
  enum class Mode : Id {
    Set,    ///< Only which answers there are.
    First,  ///< Also their order.
    Bag,    ///< Also how often each is proved.
  };

  struct ChoicePoint {
    enum class Kind : std::uint8_t { Stop, Clauses, Answers, Generator, Catch };
    struct Tabled {
      Id table;
      Id last;  ///< The answer taken last, or the place reached on the agenda.
      Id consumer;
      Id agenda_start;
    };

    Kind kind;
    Id context;
    Id table;
    Id guards;
    Id first_argument;
    Assumptions::Extent assumed;
    Heap::Checkpoint heap;
    Term continuation;
    Predicate* predicate;
    union {
      ClauseTable::Cursor cursor;
      Tabled tabled;
      std::size_t bag_count;
    };

    ChoicePoint() {}  // NOLINT(modernize-use-equals-default): `push` fills it, and zeroing it first is slow.
  };
  /// A literal that holds in the worlds where a choice point has not been cut away.
  struct Guard {
    Literal literal;
    Id scope;
    Id next;
  };
  struct Restart {};

  static constexpr Instruction kFail{Op::Fail};
  static constexpr Instruction kProceed{Op::Proceed};
  static constexpr Id kFrameHeader = 3;

  // machine.cpp
  std::vector<Solution> search(Term goal, Id site, Predicate* predicate, Id row);
  void run(Code code);
  void execute(Code code);
  Code call(Predicate& name);
  /// Code that makes the call, so that a chain of meta-calls does not grow the C++ stack.
  Code jump_to(Predicate& predicate);
  Code call_specially(Predicate& predicate);
  Code resolve(Predicate& predicate);
  Code try_row(Predicate& predicate, Id row);
  Code retry();
  ChoicePoint& push(ChoicePoint::Kind kind, std::span<const Term> arguments);
  void cut_to(std::size_t height);
  Term frame(Code code, std::span<const Term> values);
  void attend(Id live_registers);
  void relink(Predicate& predicate);
  void fit_registers(std::size_t count = 0);
  Term calculate(Op op, Term left, Term right);
  void record_solution();
  [[nodiscard]] Mode mode() const { return static_cast<Mode>(context_ & 3); }
  void set_mode(Mode mode) { context_ = (context_ & ~Id{3}) | static_cast<Id>(mode); }
  void set_site(Id site) { context_ = site << 2 | (context_ & 3); }

  // tabling.cpp
  Code call_tabled(Predicate& predicate);
  Code call_condition(Predicate& predicate, bool is_negated);
  Code use_table(Id id);
  Code use_condition(Id id);
  void suspend(Id table);
  Code resume(Id id);
  Code next_answer();
  Code schedule();
  /// A clause gives no answer that an intervention forces.
  void record_answer(bool is_imposed = false);
  void record_forced_answers(const Predicate& predicate);
  bool is_forced(const Table& table, std::span<const Term> values);
  void note_answer(Id table, Id id, std::span<const Term> values);

  // cutoff.cpp
  /// Null if the call is to be made as usual.
  Code call_at_cutoff(Predicate& predicate, Term goal);
  Code give_unknown_answer();
  Literal open_beyond(Cost reach);
  Cost cost_of_assumed();
  Cost cost_of_derivation();
  bool is_beyond_cutoff(const Table& table);
  void note_cost(Literal answer, bool is_first_proof);
  std::optional<Literal> connection(Predicate& predicate, Term goal);
  Literal ground_subnetwork(Network& network, Term goal, Position position);

  // control.cpp
  Code call_goal(Term goal, std::span<const Term> extra);
  Code call_body(Term body);
  Code call_in_module();
  Code call_unknown(Predicate& predicate);
  void commit(Mark mark, bool is_cut);
  bool assume_guards(ChoicePoint& choice);
  Code recover(const Thrown& thrown);
  void unwind_to(std::size_t height);
  [[nodiscard]] Error placed(ErrorKind kind, const std::string& message) const;

  std::vector<Term> registers_;
  Instruction jump_{Op::Halt};
  Term continuation_;
  Id context_ = 0;  ///< The site, and the mode in the two lowest bits.
  Id entry_height_ = 0;
  Id table_ = kNone;  ///< The one that the derivation in progress works for.
  int calls_until_attention_ = 0;
  std::size_t next_collection_ = 0;
  std::vector<ChoicePoint> stack_;
  std::vector<Term> saved_arguments_;
  std::vector<Guard> guards_;
  Tables tables_;
  CallWatch watch_;
  Id effects_at_start_ = 0;
  bool keeps_certain_facts_ = false;
  std::vector<Solution> proofs_;
  std::vector<Term> variables_;
  std::vector<Term> scratch_;
  std::vector<Literal> scratch_literals_;
  double work_end_ = HUGE_VAL;
};

}  // namespace haply
