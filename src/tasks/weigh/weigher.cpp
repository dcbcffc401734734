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
    const bool shows_a_fact = total.witness != kNone && program.atom(implicants_[total.witness].first).name;
    totals_.push_back(semiring.is_complementary() || (!shows_a_fact && semiring.text(total.weight) == text_of_one)
                          ? one()
                          : std::move(total));
  }
}

Weigher::Value Weigher::value_of(Id outcome, bool accounts) {
  Value value{weights_[outcome]};
  if (accounts) value.choices = set_of({&program_.atom(outcome).choice, 1});
  if (is_selective_) value.witness = size_of(implicants_), implicants_.push_back({outcome, kNone});
  return value;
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
  if (a.witness != kNone && b.witness != kNone)
    product.witness = size_of(implicants_), implicants_.push_back({a.witness, b.witness});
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
    const auto [first, second] = implicants_[pending.back()];
    pending.pop_back();
    second == kNone ? outcomes.push_back(first) : void(pending.insert(pending.end(), {first, second}));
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

// With no cost below 0, the cheapest proof is a minimal one, and a search finds it.
std::optional<Weigher::Result> Weigher::cheapest_explanation(Problem problem) {
  GroundProgram& program = problem.program;
  std::vector<double> costs(program.atom_count());
  double highest = 0;
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    if (!program.atom(atom).is_outcome()) continue;
    costs[atom] = semiring_.cost(weights_[program.origin(atom)]).value_or(-1);
    if (!(costs[atom] >= 0) || program.choice_of(atom).outcome_count > 2) return std::nullopt;
    if (std::isfinite(costs[atom])) highest = std::max(highest, costs[atom]);
  }
  // Large costs keep the search's rounding far below any difference between them.
  for (Id atom = 0; atom < program.atom_count(); ++atom)
    program.set_weight(
        atom, costs[atom] == 0 ? 1 : std::exp(-std::min(512.0, 1e6 / program.atom_count()) * costs[atom] / highest));
  const Literal goal = program.conjoin(problem.evidence);
  const std::optional<GroundProof> proof = ProofSearch(program, goal, kImpossible, budget_).next();
  Value product = proof ? one() : Value();
  for (const Literal literal : proof ? proof->literals : std::vector<Literal>())
    product = times(product, value_of(program.origin(literal.atom()), false));
  return result_of(product);
}

Weigher::Result Weigher::over_explanations(std::span<const Literal> literals) {
  if (semiring_.is_idempotent() && semiring_.is_complementary()) return over_interpretations(literals, false);
  const Problem problem = simplify(extractor_.extract({}, literals), Preserving::Worlds, budget_);
  if (std::optional<Result> cheapest = cheapest_explanation(problem)) return std::move(*cheapest);
  const Circuit circuit = minimal_explanations(problem, budget_);
  return result_of(evaluate(circuit, [&](const Circuit::Input& input) {
    return input.outcome == kNone ? one() : value_of(input.outcome, false);
  }));
}

}  // namespace haply
