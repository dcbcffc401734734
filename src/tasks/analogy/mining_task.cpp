#include "mining_task.hpp"

#include <fmt/core.h>

#include "program/analysis/linker.hpp"
#include "proofs/selection.hpp"
#include "tasks/example_circuits.hpp"
#include "tasks/text/clause_text.hpp"
#include "term/order.hpp"

namespace haply {

MiningTask::MiningTask(Context& context) : context_(context), program_(context.engine.program) {
  const Budget::Activity activity(context.budget, [] { return "indexing the relations"; });
  std::vector<Subject> goals = goals_of(context, "positive");
  const std::size_t positive_count = goals.size();
  if (goals.empty())
    throw Error(ErrorKind::User, "there are no examples; give facts such as positive(q(a)) and negative(q(b))");
  for (const Subject& goal : goals_of(context, "negative")) goals.push_back(goal);
  head_ = goals[0].term.principal();
  for (const auto& [goal, position] : goals) {
    if (goal.principal() != head_ || !goal.is_compound())
      program_.fail(ErrorKind::User, position,
                    fmt::format("all examples must have arguments, and be of one predicate such as {}",
                                program_.indicator(head_)));
  }
  read_modes();
  read_traits("symmetric", language.is_symmetric, 2);
  read_traits("exclusive", language.is_exclusive, 1);
  const bool are_tables =
      std::ranges::all_of(predicates_, [](const Predicate* predicate) { return predicate->clauses.is_plain_table(); });
  if (!are_tables) ground_relations();
  number_constants(goals);
  for (const Subject& goal : goals)
    examples.push_back({numbered(goal.term.arguments()), examples.size() < positive_count});
  for (const Predicate* predicate : predicates_) {
    Relation& relation = database.relations.emplace_back(predicate->functor.arity());
    std::vector<Id> tuple(predicate->functor.arity());
    for (Id row = 0; are_tables && row < predicate->clauses.size(); ++row, context.budget.spend(8)) {
      std::ranges::transform(predicate->clauses.keys(row), tuple.begin(),
                             [&](Term key) { return constants_.find(key); });
      relation.add(tuple, std::abs(predicate->clauses[row].label), row);
    }
  }
  for (Id proof = 0; proof < derived_.size(); ++proof)
    database.relations[derived_[proof].first].add(numbered(derived_[proof].second.arguments()),
                                                  database.proofs[proof].probability.to_double(), proof);
  for (Id relation = 0; relation < predicates_.size(); ++relation)
    database.relations[relation].finish(language, relation, context.budget);
}

std::vector<Subject> MiningTask::declared(const char* name) {
  std::vector<Subject> found = Grounder(context_.engine).declarations(Term::functor(program_.store.symbol(name), 1));
  for (Subject& subject : found) subject.term = subject.term[0];
  return found;
}

Id MiningTask::relation_of(Term functor, Position position) {
  constexpr Id kWidest = 16;
  Predicate& name = program_.predicate(kUserModule, functor);
  link(program_, context_.engine.loader, name);
  if (!name.target->is_defined)
    program_.fail(ErrorKind::UnknownPredicate, position, describe_unknown(program_, context_.engine.loader, name));
  if (functor.arity() > kWidest)
    program_.fail(ErrorKind::Unsupported, position,
                  fmt::format("a relation to mine has at most {} arguments", kWidest));
  if (!contains(predicates_, name.target)) predicates_.push_back(name.target);
  return index_of(predicates_, name.target);
}

void MiningTask::read_modes() {
  KeyNumbering types;
  for (const auto& [term, position] : declared("mode")) {
    if (!term.is_compound())
      program_.fail(ErrorKind::Type, position, "a mode looks like mode(edge(+node,-node,#label))");
    Mode mode{term.principal() == head_ ? kNone : relation_of(term.principal(), position)};
    for (const Term argument : term.arguments()) {
      const std::size_t use = argument.is_compound() && argument.arity() == 1
                                  ? index_of(std::array{"+", "-", "#"}, program_.store.text(argument))
                                  : 3;
      if (use == 3)
        program_.fail(ErrorKind::Type, position,
                      fmt::format("{} must be +type, -type or #type", program_.show(argument)));
      mode.arguments.push_back({static_cast<Mode::Use>(use), types.insert(argument[0].bits()).first});
    }
    if (mode.relation == kNone) language.head_types.clear();
    for (const Mode::Argument argument : mode.relation == kNone ? mode.arguments : std::vector<Mode::Argument>())
      language.head_types.push_back(argument.type);
    if (mode.relation != kNone) language.modes.push_back(std::move(mode));
  }
  if (language.modes.empty()) return allow_all_relations();
  if (language.head_types.empty())
    throw Error(ErrorKind::User, fmt::format("the head {} needs a mode too, such as mode({}(+type))",
                                             program_.indicator(head_), program_.store.text(head_)));
}

void MiningTask::allow_all_relations() {
  constexpr auto kOwnNames =
      std::to_array<std::string_view>({"positive", "negative", "mode", "symmetric", "exclusive", "query", "evidence"});
  language.head_types.assign(head_.arity(), 0);
  for (const Predicate* predicate : std::vector(program_.modules[kUserModule].predicates)) {
    const Term functor = predicate->functor;
    if (predicate->clauses.size() == 0 || predicate->has_bodies || functor.arity() == 0 || functor == head_ ||
        contains(kOwnNames, program_.store.text(functor)))
      continue;
    language.modes.push_back({relation_of(functor, predicate->clauses[0].position),
                              std::vector<Mode::Argument>(functor.arity(), {Mode::Use::Any, 0})});
  }
}

void MiningTask::read_traits(const char* name, std::vector<bool>& traits, Id least_arity) {
  traits.resize(predicates_.size());
  for (const auto& [term, position] : declared(name)) {
    for (const Term functor : context_.engine.loader.functors_of(term, position)) {
      const auto found = std::ranges::find(predicates_, functor, &Predicate::functor);
      if (found == predicates_.end() || functor.arity() < least_arity)
        program_.fail(
            ErrorKind::Type, position,
            fmt::format("{} is no relation of the modes that could be {}", program_.indicator(functor), name));
      traits[static_cast<std::size_t>(found - predicates_.begin())] = true;
    }
  }
}

void MiningTask::ground_relations() {
  Grounder grounder(context_.engine);
  std::vector<Id> relations;
  for (Id relation = 0; relation < predicates_.size(); ++relation) {
    std::vector<Term> variables;
    while (variables.size() < predicates_[relation]->functor.arity())
      variables.push_back(Term::numbered(variables.size()));
    relations.insert(
        relations.end(),
        grounder
            .add_query(program_.store.compound(predicates_[relation]->functor.name(), variables), kUserModule, kNowhere)
            .size(),
        relation);
  }
  grounding_ = grounder.finish();
  database.program = &grounding_.problem.program;
  Extractor extractor(*database.program);
  for (Id i = 0; i < relations.size(); ++i) {
    const Problem part = extractor.extract({&grounding_.problem.queries[i], 1}, {});
    Selection selection;
    select_proofs(part.program, part.queries[0], kImpossible, {.count = SIZE_MAX}, selection, context_.budget);
    for (GroundProof& proof : selection.proofs) {
      for (Literal& fact : proof.literals) fact = Literal::of(part.program.origin(fact.atom()), fact.negated());
      require_ground(program_, grounding_.queries[i]);
      derived_.emplace_back(relations[i], grounding_.queries[i].term);
      database.proofs.push_back(std::move(proof));
    }
  }
}

void MiningTask::number_constants(const std::vector<Subject>& goals) {
  const auto meet = [&](std::span<const Term> terms) {
    for (const Term term : terms) constants_.insert(term);
    context_.budget.spend(4);
  };
  for (const Subject& goal : goals) meet(goal.term.arguments());
  for (const auto& [relation, tuple] : derived_) meet(tuple.arguments());
  for (const Predicate* predicate : predicates_) {
    for (Id row = 0; database.program == nullptr && row < predicate->clauses.size(); ++row)
      meet(predicate->clauses.keys(row));
  }
  // Atoms are mostly told apart by their first bytes, which saves fetching their texts.
  std::vector<std::pair<std::uint64_t, Term>> sorted;
  for (Id id = 0; id < constants_.size(); ++id) {
    const std::string_view text = constants_[id].is_atom() ? program_.store.text(constants_[id]) : "";
    std::uint64_t beginning = 0;
    for (std::size_t i = 0; i < sizeof beginning; ++i)
      beginning = beginning << 8 | (i < text.size() ? static_cast<unsigned char>(text[i]) : 0U);
    sorted.emplace_back(beginning, constants_[id]);
  }
  std::ranges::sort(sorted, [&](const auto& a, const auto& b) {
    if (a.first != b.first && a.first != 0 && b.first != 0) return a.first < b.first;
    return compare_terms(program_.store, a.second, b.second) < 0;
  });
  constants_ = {};
  for (const auto& [beginning, term] : sorted) constants_.insert(term);
}

std::vector<Id> MiningTask::numbered(std::span<const Term> terms) const {
  std::vector<Id> values;
  values.reserve(terms.size());
  for (const Term term : terms) values.push_back(constants_.find(term));
  return values;
}

Term MiningTask::atom_of(Symbol name, std::span<const Id> arguments) const {
  std::vector<Term> terms;
  for (const Id argument : arguments)
    terms.push_back(is_variable(argument) ? Term::numbered(argument - kFirstVariable) : constants_[argument]);
  return program_.store.compound(name, terms);
}

Term MiningTask::head() const {
  std::vector<Id> variables(head_.arity());
  std::iota(variables.begin(), variables.end(), kFirstVariable);
  return head_of(variables);
}

std::vector<Term> MiningTask::body_of(const Pattern& pattern) const {
  std::vector<Term> body;
  for (const PatternLiteral& literal : pattern.literals)
    body.push_back(atom_of(predicates_[literal.relation]->functor.name(), literal.arguments));
  return body;
}

std::string MiningTask::text_of(const Pattern& pattern) const {
  return clause_text(program_, head(), body_of(pattern));
}

}  // namespace haply
