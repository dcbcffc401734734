// Algebraic model counting (Kimmig, Van den Broeck and De Raedt): the circuit of a goal, evaluated in any commutative
// semiring. A term of the circuit may skip a choice that makes no difference to it. Unless that choice's outcomes sum
// to one, its sum is multiplied in where terms are added (smoothing). Invariant: a value accounts for each choice in
// its set.
#include "weigher.hpp"

#include "circuit/evaluation.hpp"
#include "exact/exact.hpp"
#include "explanations.hpp"
#include "ground/passes/simplify.hpp"
#include "proofs/search.hpp"

namespace haply {

struct Weigher::Operations {
  using Value = Weigher::Value;
  static constexpr bool kIsThreadSafe = false;

  Weigher* weigher;

  static Value zero() { return {}; }
  [[nodiscard]] Value one() const { return weigher->one(); }
  void add_product(Value& sum, const Value& a, const Value& b) const { weigher->add(sum, weigher->times(a, b)); }
};

Weigher::Weigher(const GroundProgram& program, std::vector<Semiring::Weight> weights, Semiring& semiring,
                 Budget& budget)
    : program_(program),
      extractor_(program),
      weights_(std::move(weights)),
      semiring_(semiring),
      budget_(budget),
      one_(semiring.one()),
      is_selective_(semiring.prefers(one_, one_).has_value()) {
  sets_.insert({});
  const std::string text_of_one = semiring.text(one_);
  for (Id choice = 0; choice < program.choice_count(); ++choice) {
    Value total;
    const auto [first, count, origin] = program.choice(choice);
    for (Id i = count; i-- > 0 && !semiring.is_complementary();) add(total, value_of(first + i, false));
    const bool shows_a_fact = total.witness != kNone && program.atom(witnesses_[total.witness].first).name;
    totals_.push_back(semiring.is_complementary() || (!shows_a_fact && semiring.text(total.weight) == text_of_one)
                          ? one()
                          : std::move(total));
  }
}

Weigher::Value Weigher::value_of(Id outcome, bool accounts) {
  Value value{weights_[outcome]};
  if (accounts) value.choices = set_of({&program_.atom(outcome).choice, 1});
  if (is_selective_) value.witness = add_witness({outcome, kNone});
  return value;
}

Id Weigher::add_witness(Witness witness) {
  witnesses_.push_back(witness);
  return size_of(witnesses_) - 1;
}

Id Weigher::set_of(std::span<const Id> choices) {
  std::vector<Id> words;
  for (const Id choice : choices) {
    if (totals_[choice].is_one) continue;
    words.resize(std::max(size_of(words), choice / 32 + 1));
    words[choice / 32] |= Id{1} << choice % 32;
  }
  return sets_.insert(words).first;
}

Id Weigher::unite(Id a, Id b) {
  if (a == b || a == 0 || b == 0) return std::max(a, b);
  const auto [id, is_new] = pairs_.insert(pair_key(a, b));
  if (!is_new) return unions_[id];
  if (sets_[a].size() < sets_[b].size()) std::swap(a, b);
  std::vector<Id> words(sets_[a].begin(), sets_[a].end());
  std::ranges::transform(sets_[b], words, words.begin(), std::bit_or());
  budget_.spend(words.size());
  return unions_.emplace_back(sets_.insert(words).first);
}

Weigher::Value Weigher::times(const Value& a, const Value& b) {
  if (!a.weight.has_value() || !b.weight.has_value()) return {};
  if (a.is_one || b.is_one) return a.is_one ? b : a;
  budget_.spend(10);
  Value product{semiring_.times(a.weight, b.weight), false, unite(a.choices, b.choices),
                std::min(a.witness, b.witness)};
  if (a.witness != kNone && b.witness != kNone) product.witness = add_witness({a.witness, b.witness});
  return product;
}

Weigher::Value Weigher::extended(const Value& value, Id choices) {
  if (value.choices == choices) return value;
  const auto [id, is_new] = extensions_.insert(pair_key(value.choices, choices));
  if (is_new) {
    Value factor = one();
    for (Id word = 0; word < sets_[choices].size(); ++word) {
      const Id had = word < sets_[value.choices].size() ? sets_[value.choices][word] : 0;
      for (Id bits = sets_[choices][word] & ~had; bits != 0; bits &= bits - 1)
        factor = times(factor, totals_[32 * word + std::countr_zero(bits)]);
    }
    factors_.push_back(std::move(factor));
  }
  Value result = times(value, factors_[id]);
  result.choices = choices;
  return result;
}

void Weigher::add(Value& sum, Value term) {
  if (!term.weight.has_value()) return;
  if (!sum.weight.has_value()) return void(sum = std::move(term));
  if (sum.choices != term.choices) {
    const Id choices = unite(sum.choices, term.choices);
    sum = extended(sum, choices);
    term = extended(term, choices);
  }
  budget_.spend(10);
  if (!is_selective_) sum = {semiring_.plus(sum.weight, term.weight), false, sum.choices};
  if (is_selective_ && semiring_.prefers(term.weight, sum.weight).value_or(false)) sum = std::move(term);
}

template <typename ValueOf>
Weigher::Value Weigher::evaluate(const Circuit& circuit, ValueOf value_of) {
  return Evaluation<Operations>(circuit, budget_, false, {this}).forward(value_of);
}

Weigher::Result Weigher::result_of(const Value& value) {
  if (!value.weight.has_value()) return {semiring_.zero()};
  if (!is_selective_ || semiring_.text(value.weight) == semiring_.text(semiring_.zero())) return {value.weight};
  std::vector<Id> outcomes;
  for (std::vector<Id> pending(value.witness == kNone ? 0 : 1, value.witness); !pending.empty();) {
    const auto [first, second] = witnesses_[pending.back()];
    pending.pop_back();
    if (second == kNone) {
      outcomes.push_back(first);
    } else {
      pending.insert(pending.end(), {first, second});
    }
  }
  std::ranges::sort(outcomes);
  return {value.weight, std::move(outcomes)};
}

Weigher::Result Weigher::over_interpretations(std::span<const Literal> literals, bool counts_unused) {
  const Problem problem = extractor_.extract({}, literals);
  Value product = one();
  for (const Circuit& circuit : compile(problem, budget_))
    product =
        times(product, evaluate(circuit, [&](const Circuit::Input& input) { return value_of(input.outcome, true); }));
  std::vector<Id> choices = identity((counts_unused ? program_ : problem.program).choice_count());
  for (Id& choice : choices)
    choice = counts_unused ? choice : program_.atom(problem.program.choice(choice).origin).choice;
  return result_of(extended(product, set_of(choices)));
}

// The shortcut "cheapest-proof". Condition: plus keeps the least cost, times adds costs, none is below 0, and each
// choice has two outcomes. Then the cheapest proof is a minimal one, and a search finds it.
std::optional<Weigher::Result> Weigher::cheapest_explanation(Problem problem) {
  if (!budget_.shortcuts.allows("cheapest-proof")) return std::nullopt;
  GroundProgram& program = problem.program;
  std::vector<double> costs(program.atom_count());
  double highest = 0;
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    if (!program.atom(atom).is_outcome()) continue;
    costs[atom] = semiring_.cost(weights_[program.origin(atom)]).value_or(-1);
    if (!(costs[atom] >= 0) || program.choice_of(atom).outcome_count > 2) return std::nullopt;
    if (std::isfinite(costs[atom])) highest = std::max(highest, costs[atom]);
  }
  const Literal goal = program.conjoin(problem.evidence);
  // The search rounds each cost in proportion to the highest. No cost above that of a known proof can matter, so it
  // drops those and looks again, until the proof is as dear as any outcome that is left.
  std::optional<GroundProof> proof;
  for (bool is_precise = false; !is_precise;) {
    const double scale = std::min(512.0, 1e6 / program.atom_count());
    for (Id atom = 0; atom < program.atom_count(); ++atom) {
      const double weight = costs[atom] == 0 ? 1 : std::exp(-scale * (costs[atom] / highest));
      program.set_weight(atom, costs[atom] > highest ? 0 : weight);
    }
    proof = ProofSearch(program, goal, kImpossible, budget_).next();
    double total = 0;
    for (const Literal literal : proof ? proof->literals : std::vector<Literal>()) total += costs[literal.atom()];
    is_precise = total == 0 || 2 * total >= highest;
    highest = total;
  }
  budget_.shortcuts.note("cheapest-proof");
  Value product = proof ? one() : Value();
  for (const Literal literal : proof ? proof->literals : std::vector<Literal>())
    product = times(product, value_of(program.origin(literal.atom()), false));
  return result_of(product);
}

Weigher::Result Weigher::over_explanations(std::span<const Literal> literals) {
  // Where a + a = a and a + not a = 1, an explanation weighs as much as all the worlds that extend it.
  if (semiring_.is_idempotent() && semiring_.is_complementary() && budget_.shortcuts.take("idempotent-semiring"))
    return over_interpretations(literals, false);
  const Problem problem = simplify(extractor_.extract({}, literals), Preserving::Worlds, budget_);
  if (std::optional<Result> cheapest = cheapest_explanation(problem)) return std::move(*cheapest);
  const Circuit circuit = minimal_explanations(problem, budget_);
  return result_of(evaluate(circuit, [&](const Circuit::Input& input) {
    return input.outcome == kNone ? one() : value_of(input.outcome, false);
  }));
}

}  // namespace haply
