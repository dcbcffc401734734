#include <fmt/core.h>

#include "semirings.hpp"

namespace haply {
namespace {

/// Its operations are predicates of the model.
class ModelSemiring : public SemiringOf<Term> {
 public:
  struct Names {
    Term plus;
    Term times;
    Term zero;
    Term one;
    Term negate;    ///< Weight, Complement.
    Term positive;  ///< Label, Atom, Weight.
    Term negative;
    bool is_complementary = false;
  };

  ModelSemiring(Engine& engine, const Names& names)
      : program_(engine.program),
        machine_(engine),
        names_(names),
        site_(engine.add_site(kUserModule, names.plus, kNowhere)) {}

  Weight zero() override { return call(names_.zero, {}); }
  Weight one() override { return call(names_.one, {}); }
  Weight plus(const Weight& a, const Weight& b) override { return call(names_.plus, {of(a), of(b)}); }
  Weight times(const Weight& a, const Weight& b) override { return call(names_.times, {of(a), of(b)}); }
  Weight weight(const Label& label) override {
    return names_.positive ? call(names_.positive, {read(label.text), read(label.atom)}) : read(label.text);
  }
  Weight complement(const Label& label, const Weight& weight) override {
    return names_.negative && (!names_.negate || label.atom != "none")
               ? call(names_.negative, {read(label.text), read(label.atom)})
               : call(names_.negate, {of(weight)});
  }
  std::string text(const Weight& weight) override { return program_.write(of(weight)); }
  bool is_complementary() override { return names_.is_complementary; }

 private:
  Term read(const std::string& text) { return Parser(program_.store, program_.operators, "", text).only().term; }

  Term call(Term name, std::initializer_list<Term> inputs) {
    const Term goal = program_.store.extend(program_.store.extend(name, inputs), {Term::numbered(1 << 10)});
    const std::vector<Solution> solutions = machine_.solve(program_.store.compound(sym::of("once"), {goal}), site_);
    if (solutions.empty() || solutions[0].literal != kAlways)
      throw Error(ErrorKind::User, fmt::format("the semiring has no certain answer to {}", program_.show(goal)));
    return solutions[0].instance[0].arguments().back();
  }

  Program& program_;
  Machine machine_;
  Names names_;
  Id site_;
};

}  // namespace

std::optional<std::vector<Term>> semiring_directive(Context& context) {
  const Predicate* const stored =
      context.engine.program.find(kSystemModule, Term::functor(context.engine.program.store.symbol("$semiring"), 1));
  if (stored == nullptr || stored->clauses.size() == 0) return std::nullopt;
  const std::span<const Term> arguments = stored->clauses.keys(stored->clauses.size() - 1)[0].arguments();
  return std::vector(arguments.begin(), arguments.end());
}

std::shared_ptr<Semiring> semiring_of_model(Context& context) {
  Program& program = context.engine.program;
  if (const auto names = semiring_directive(context)) {
    const std::vector<Term>& n = *names;
    return std::make_shared<ModelSemiring>(
        context.engine,
        ModelSemiring::Names{n[0], n[1], n[2], n[3],
                             n.size() == 7   ? n[4]
                             : n.size() == 9 ? n[6]
                                             : Term(),
                             n.size() > 7 ? n[4] : Term(), n.size() > 7 ? n[5] : Term(), n.back() == sym::kFalse});
  }
  const auto name = [&](const char* text) { return program.store.atom(text); };
  const Predicate* const addition = program.find(kUserModule, Term::functor(name("semiring_addition").name(), 3));
  if (addition == nullptr || !addition->is_defined) return nullptr;
  return std::make_shared<ModelSemiring>(
      context.engine, ModelSemiring::Names{name("semiring_addition"), name("semiring_multiplication"),
                                           name("semiring_zero"), name("semiring_one"), name("label_negated")});
}

}  // namespace haply
