#pragma once

#include "base/random.hpp"
#include "grounder/choices.hpp"

namespace haply {

/// One possible world, whose choices are drawn as they are first met.
class World {
 public:
  /// While one lives, the engine runs in the given world, or with null in all worlds at once.
  class Scope {
   public:
    Scope(Engine& engine, World* world) : engine_(engine), outer_(enter(world)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { enter(outer_); }

   private:
    World* enter(World* world);

    Engine& engine_;
    World* outer_;
  };

  explicit World(Engine& engine) : engine_(engine), heap_(engine.budget) {}

  /// Forgets all that was drawn.
  void start(Random random);

  // As in Choices.
  bool has_fact(const Predicate& predicate, Id row) { return has(choices_->of_fact(predicate, row).atom()); }
  bool has_head(Id disjunction, Id head, Term grounding);
  /// The place of the outcome.
  Id draw(Term key, std::span<const double> weights, Position position);

  /// What a distribution gave the stored atom, if it has been called.
  [[nodiscard]] Term value_of(Term atom) const;
  /// The same in the engine's world, after calling the atom if need be. None if it has no distribution.
  static Term value_in(Engine& engine, Term atom);
  /// The outcomes drawn so far, as atoms of `choices()`.
  [[nodiscard]] const std::vector<Id>& outcomes() const { return outcomes_; }
  [[nodiscard]] const GroundProgram& choices() const { return ground_; }

  /// The queries that held in the sample before, each as `Atom-Value`; none in the first.
  Term previous;
  bool is_previous_wanted = false;

 private:
  Id outcome_of(Id choice);
  bool has(Id outcome) { return outcome_of(ground_.atom(outcome).choice) == outcome; }

  Engine& engine_;
  Heap heap_;
  GroundProgram ground_;
  std::optional<Choices> choices_;
  Random random_;
  std::vector<Id> drawn_;  ///< By choice.
  std::vector<Id> outcomes_;
  KeyNumbering valued_;
  std::vector<Term> values_;
};

}  // namespace haply
