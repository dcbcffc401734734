#pragma once

#include <vector>

#include "ground/ground_program.hpp"

namespace haply {

/// The strongly connected components of a ground program's atoms, each after all that it depends on.
class Recursion {
 public:
  enum class Kind : std::uint8_t {
    None,
    Linear,    ///< No body has two atoms of the component.
    Positive,  ///< No body negates an atom of the component.
    Negative,
  };

  /// Whether all that suits the one kind suits the other too.
  static bool includes(Kind general, Kind special);

  explicit Recursion(const GroundProgram& program);

  [[nodiscard]] const Lists<Id>& components() const { return components_; }
  [[nodiscard]] Id component_of(Id atom) const { return component_of_[atom]; }
  [[nodiscard]] Kind kind_at(Id atom) const { return kinds_[component_of_[atom]]; }
  [[nodiscard]] bool is_recursive(Id atom) const { return kind_at(atom) != Kind::None; }
  /// Whether a literal in a body of `head` leads back to it.
  [[nodiscard]] bool loops(Id head, Literal literal) const {
    return component_of_[head] == component_of_[literal.atom()];
  }
  [[nodiscard]] Kind worst() const { return worst_; }
  [[nodiscard]] Id recursive_atom_count() const { return recursive_atom_count_; }

 private:
  Lists<Id> components_;
  std::vector<Id> component_of_;
  std::vector<Kind> kinds_;
  Kind worst_ = Kind::None;
  Id recursive_atom_count_ = 0;
};

/// A shortest loop from an atom through a negation and back: first the atom, then each literal that is followed.
/// It is empty if the atom has no body that negates an atom of its component.
std::vector<Literal> loop_through_negation(const GroundProgram& program, const Recursion& recursion, Id atom);

}  // namespace haply
