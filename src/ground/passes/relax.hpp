#pragma once

#include <functional>

#include "base/budget.hpp"
#include "ground/ground_program.hpp"

namespace haply {

enum class Outlook {
  Sure,      ///< True whatever the unknown is.
  Possible,  ///< Not false whatever the unknown is.
};

/// Copies a program with two versions of each atom that hangs on something unknown: one for each outlook.
class Relaxation {
 public:
  /// What stands in the copy for an outcome of an unknown choice.
  using ImageOfOutcome = std::function<Literal(Id outcome, Outlook outlook)>;

  /// Open atoms are unknown too.
  Relaxation(const GroundProgram& old, std::vector<bool> is_unknown, ImageOfOutcome image_of_outcome,
             GroundProgram& copy, Budget& budget);

  Literal image(Literal literal, Outlook outlook);
  [[nodiscard]] bool hangs_on_unknown(Literal literal) const { return hangs_[literal.atom()]; }

 private:
  Literal name(Literal literal, Outlook outlook);

  const GroundProgram& old_;
  ImageOfOutcome image_of_outcome_;
  GroundProgram& copy_;
  Budget& budget_;
  std::vector<bool> hangs_;
  std::vector<Id> copies_;  ///< Two for each atom.
  std::vector<Id> pending_;
};

/// Stands in for the outcomes of some choices with independent facts, so that any set of outcomes can hold at once.
class OutcomeSwitches {
 public:
  /// An outcome has the `meaning` where its switch is on, and the other outlook where those of its rivals are all off.
  OutcomeSwitches(const GroundProgram& old, Outlook meaning, GroundProgram& copy)
      : old_(old), meaning_(meaning), copy_(copy), switches_(old.atom_count(), kNone) {}

  Literal operator()(Id outcome, Outlook outlook);
  /// The atom of each outcome's switch, or kNone. The next atom is the switch being off.
  [[nodiscard]] const std::vector<Id>& switches() const { return switches_; }

 private:
  Literal switch_of(Id outcome);

  const GroundProgram& old_;
  Outlook meaning_;
  GroundProgram& copy_;
  std::vector<Id> switches_;
};

/// A problem without queries or open atoms, whose evidence bounds the given one from below or from above in each world.
/// Unknown are the open atoms, and the choices that are not `kept` unless that is empty.
Problem relax(const Problem& problem, Outlook outlook, const std::vector<bool>& kept, Budget& budget);

}  // namespace haply
