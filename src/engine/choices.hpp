#pragma once

#include <vector>

#include "engine/engine.hpp"
#include "ground/ground_program.hpp"
#include "term/heap.hpp"

namespace haply {

/// Enters each probabilistic fact and each grounding of a probabilistic clause into a ground program, once.
class Choices {
 public:
  Choices(Engine& engine, Heap& heap, GroundProgram& ground) : engine_(engine), heap_(heap), ground_(ground) {}

  /// The atom of a ground fact, with or without a label.
  Literal of_fact(const Predicate& predicate, Id row);
  /// The outcome in which a head is chosen. `grounding` is a tuple of the values of the clause's variables.
  Literal of_head(Id disjunction, Id head, Term grounding);
  /// The first outcome of the choice that a stored key names. The weights sum to 1.
  Id of_draw(Term key, std::span<const double> weights, Position position);

 private:
  struct Grounding {
    Term values;
    Id disjunction;
    Id first_outcome;
  };

  template <typename Add>
  Id first_outcome(Id disjunction, Term values, Add add);
  Id add_choice(const AnnotatedDisjunction& clause, Term values);
  double probability(const AnnotatedDisjunction& clause, Term label, Term head);

  Engine& engine_;
  Heap& heap_;
  GroundProgram& ground_;
  std::vector<std::vector<Id>> fact_atoms_;
  std::vector<Grounding> groundings_;
  IdTable grounding_ids_;
  std::vector<Outcome> outcomes_;
};

}  // namespace haply
