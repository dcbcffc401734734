#pragma once

#include <vector>

#include "ground/recursion.hpp"
#include "ground/undefined_atom.hpp"
#include "worlds.hpp"

namespace haply {

/// The well-founded model of a ground program in all worlds at once, built from the bottom up.
class WellFoundedModel {
 public:
  WellFoundedModel(const Problem& problem, const std::vector<Id>& choice_order);

  /// The worlds of the evidence, then those of each query with the evidence. It resumes where the last turn ended.
  std::vector<Bdd> build(Turn& turn);

  [[nodiscard]] const Worlds& worlds() const { return worlds_; }
  Worlds& worlds() { return worlds_; }
  /// The atom that it is working on.
  [[nodiscard]] Term current() const { return current_; }

 private:
  /// An atom is true in some worlds, and not false in those and perhaps more.
  enum Bound : Id { Sure, Possible };

  [[nodiscard]] Id place(Id atom, Bound bound) const { return is_two_valued_ ? atom : 2 * atom + bound; }
  Bdd value(Literal literal, Bound bound);
  /// Combines the sets held from `first` on, and lets go of them.
  Bdd conjoin_held(std::size_t first, Turn& turn);
  Bdd derive(Id atom, Bound bound, Turn& turn);
  void iterate(std::span<const Id> atoms, Bound bound, Turn& turn);
  void solve_linear(std::span<const Id> atoms, Turn& turn);
  void solve(std::span<const Id> atoms, Turn& turn);
  void release_inputs(Id component);
  void tidy();
  void require_defined(Bdd sure, Bdd possible, Turn& turn);

  const Problem& problem_;
  const GroundProgram& program_;
  Recursion recursion_;
  bool is_two_valued_;
  Worlds worlds_;
  Bdds& bdds_;
  /// All that a collection must keep: the bounds of the atoms, then sets in the making.
  std::vector<Bdd> held_;
  std::vector<Id> last_use_;  ///< The last component that reads each atom; kNone for those that are asked about.
  Graph readers_;             ///< Within a component.
  std::vector<bool> is_queued_;
  Id next_component_ = 1;
  Term current_;
};

}  // namespace haply
