#include <array>

#include "builtins.hpp"

namespace haply {
namespace {

constexpr Term kNoValue = Term::atom(sym::of("none"));

/// Finds the values that some folds can have over uncertain items, with a literal for each. It goes through the items
/// once and keeps one atom for each value so far, so that counting n items takes n^2 rules rather than 2^n.
class Folder {
 public:
  Folder(Machine& machine, std::vector<Term> folds)
      : machine_(machine), ground_(machine.ground), folds_(std::move(folds)) {
    std::vector<Term> start;
    for (const Term fold : folds_) start.push_back(is_extreme(fold) ? kNoValue : Term::integer(0));
    states_.push_back({kAlways, machine.store.compound(sym::kTuple, start)});
  }

  const std::vector<Item>& run(std::span<const Item> items) {
    while (!items.empty()) {
      std::size_t count = 1;
      if (items[0].literal == kAlways) {
        while (count < items.size() && items[count].literal == kAlways) ++count;
        add_certain(items.first(count));
      } else {
        while (count < items.size() && excludes_all(items[count].literal, items.first(count))) ++count;
        add_alternatives(items.first(count));
      }
      items = items.subspan(count);
    }
    return states_;
  }

 private:
  static bool is_extreme(Term fold) { return fold.name() == sym::of("max_list") || fold.name() == sym::of("min_list"); }

  [[nodiscard]] bool excludes_all(Literal literal, std::span<const Item> others) const {
    return std::all_of(others.begin(), others.end(),
                       [&](const Item& other) { return ground_.excludes(literal, other.literal); });
  }

  Term folded(Term fold, Term so_far, Term item) {
    Calculator& calculator = machine_.engine.calculator;
    if (fold.name() == sym::of("length")) return Term::integer(so_far.small_integer() + 1);
    if (fold == sym::kTrue || fold == sym::kFalse) return Term::integer(fold == sym::kTrue ? 1 : 0);
    const Number value = calculator.evaluate(item);
    if (so_far == kNoValue) return value.to_term(machine_.store);
    const Number old = Number::of(machine_.store, so_far);
    if (!is_extreme(fold)) return calculator.apply(Term::functor(sym::of("+"), 2), old, value).to_term(machine_.store);
    const bool is_better =
        fold.name() == sym::of("max_list") ? std::is_gt(compare(value, old)) : std::is_lt(compare(value, old));
    return is_better ? value.to_term(machine_.store) : so_far;
  }

  Term advanced(Term state, std::span<const Item> items) {
    values_.assign(state.arguments().begin(), state.arguments().end());
    for (const Item& item : items) {
      for (Id i = 0; i < folds_.size(); ++i) values_[i] = folded(folds_[i], values_[i], item.term);
    }
    machine_.engine.budget.spend(8 * items.size());
    return machine_.store.compound(sym::kTuple, values_);
  }

  void add_step(Term state, Literal before, Literal taken) {
    const auto [id, is_new] = next_ids_.insert(state.bits());
    if (is_new) next_.push_back({Literal::of(ground_.add_atom()), state});
    ground_.add_rule(next_[id].literal.atom(), std::array{before, taken});
  }

  void end_layer() {
    // Whatever was taken, a lone state is reached.
    if (next_.size() == 1) next_[0].literal = kAlways;
    states_ = std::exchange(next_, {});
    next_ids_ = {};
  }

  void add_certain(std::span<const Item> items) {
    for (const Item& state : states_) add_step(advanced(state.term, items), state.literal, kAlways);
    end_layer();
  }

  /// At most one of the items holds.
  void add_alternatives(std::span<const Item> items) {
    const Literal none = none_of(items);
    for (const Item& state : states_) {
      if (none != kNever) add_step(state.term, state.literal, none);
      for (const Item& item : items) add_step(advanced(state.term, std::span(&item, 1)), state.literal, item.literal);
    }
    end_layer();
  }

  Literal none_of(std::span<const Item> items) {
    const Atom& first = ground_.atom(items[0].literal.atom());
    if (items.size() == 2 && items[0].literal == ~items[1].literal) return kNever;
    if (!items[0].literal.negated() && first.is_outcome() && ground_.choice(first.choice).outcome_count == items.size())
      return kNever;
    std::vector<Literal> negations;
    for (const Item& item : items) negations.push_back(~item.literal);
    return ground_.conjoin(negations);
  }

  Machine& machine_;
  GroundProgram& ground_;
  std::vector<Term> folds_;
  std::vector<Item> states_;
  std::vector<Item> next_;
  KeyNumbering next_ids_;
  std::vector<Term> values_;
};

/// '$fold_states'(Items, Folds, States). The fold `true` gives 1 if there is any item; `false` always gives 0.
bool fold_states(Machine& m, Arguments a) {
  Folder folder(m, items_of(m, a[1]));
  return m.unify(a[2], conditional_list(m, folder.run(conditional_items_of(m, a[0]))));
}

}  // namespace

void define_fold_builtins(Program& program) { define(program, {{"$fold_states", 3, fold_states}}); }

}  // namespace haply
