#include "evidence_propagation.hpp"

#include <algorithm>
#include <utility>

#include "program/analysis/linker.hpp"

namespace haply {
namespace {

/// How many predicates a goal may call, itself included.
Id reach_of(Engine& engine, Term functor) {
  Predicate* const root = engine.program.find(kUserModule, functor);
  if (root == nullptr) return kNone;
  link(engine.program, engine.loader, *root);
  KeyNumbering reached;
  reached.insert(root->target->id);
  for (Id next = 0; next < reached.size(); ++next) {
    for (const Predicate* callee : engine.program.predicate(static_cast<Id>(reached.key(next))).callees)
      reached.insert(callee->target->id);
  }
  engine.budget.spend(reached.size());
  return reached.size();
}

}  // namespace

std::vector<Id> from_the_bottom_up(Engine& engine, std::span<const Subject> evidence) {
  KeyNumbering functors;
  std::vector<Id> reach_by_functor;
  std::vector<Id> reaches;
  for (const Subject& literal : evidence) {
    const Term functor = (sym::is_negation(literal.term) ? literal.term[0] : literal.term).principal();
    const auto [number, is_new] = functors.insert(functor.bits());
    if (is_new) reach_by_functor.push_back(reach_of(engine, functor));
    reaches.push_back(reach_by_functor[number]);
  }
  std::vector<Id> places = identity(size_of(evidence));
  std::ranges::stable_sort(places, {}, [&](Id place) { return reaches[place]; });
  return places;
}

void EvidencePropagation::observe(Literal literal) {
  // Contradictions are kept from the first open atom or loop through negation on.
  if (assumptions_.keeps_contradictions()) return;
  imply(literal);
  propagate();
}

void EvidencePropagation::revisit() {
  queue_ = std::exchange(undecided_, {});
  std::ranges::reverse(queue_);
  propagate();
}

void EvidencePropagation::imply(Literal literal) {
  if (literal.is_constant() || is_true(literal)) return;
  assumptions_.exclude(~literal);
  queue_.push_back(literal);
}

void EvidencePropagation::propagate() {
  while (!queue_.empty()) {
    const Literal literal = queue_.back();
    queue_.pop_back();
    if (program_.atom(literal.atom()).is_outcome()) {
      follow_outcome(literal);
    } else if (!(literal.negated() ? follow_false_atom(literal.atom()) : follow_true_atom(literal.atom()))) {
      undecided_.push_back(literal);
    }
  }
}

void EvidencePropagation::follow_outcome(Literal literal) {
  const Choice& choice = program_.choice_of(literal.atom());
  for (Id rival = choice.first_outcome; !literal.negated() && rival < choice.first_outcome + choice.outcome_count;
       ++rival) {
    if (rival != literal.atom()) assumptions_.exclude(Literal::of(rival));
    budget_.spend();
  }
}

bool EvidencePropagation::follow_true_atom(Id atom) {
  std::span<const Literal> only;
  Id possible_count = 0;
  for (const auto body : program_.bodies(atom)) {
    budget_.spend(body.size());
    if (std::ranges::any_of(body, [&](Literal literal) { return is_true(~literal); })) continue;
    if (++possible_count > 1) return false;
    only = body;
  }
  for (const Literal literal : only) imply(literal);
  return true;
}

bool EvidencePropagation::follow_false_atom(Id atom) {
  bool is_settled = true;
  for (const auto body : program_.bodies(atom)) {
    budget_.spend(body.size());
    const auto is_open = [&](Literal literal) { return !is_true(literal); };
    if (std::ranges::count_if(body, is_open) == 1) {
      imply(~*std::ranges::find_if(body, is_open));
    } else {
      is_settled = false;
    }
  }
  return is_settled;
}

}  // namespace haply
