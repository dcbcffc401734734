#pragma once

#include <vector>

#include "ground/ground_program.hpp"

namespace haply {

/// The bodies of one atom, while they are being tidied. Each is sorted and has no constants.
class Definition {
 public:
  void clear();
  /// The body must be sorted and without repeats.
  void add(std::span<const Literal> body);
  /// Drops the bodies that repeat or extend another.
  void drop_redundant();

  [[nodiscard]] Id size() const { return size_of(kept_); }
  std::span<const Literal> operator[](Id index) const { return bodies_[kept_[index]]; }
  /// The same sequence for the same bodies, in whatever order they were added.
  const std::vector<Literal>& signature();

 private:
  [[nodiscard]] bool extends_another(Id id) const;

  Lists<Literal> bodies_;
  std::vector<Id> kept_;
  std::vector<Id> sorted_;  ///< By their literals, from the last one back.
  std::vector<Literal> signature_;
};

}  // namespace haply
