#pragma once

#include "reference.hpp"

namespace reference {

/// All ground instances of a program's clauses whose positive goals might hold. Atoms are numbers from 0.
struct Instances {
  struct Rule {
    std::size_t head = 0;
    std::vector<std::size_t> positive;
    std::vector<std::size_t> negative;
    int choice = -1;  ///< If there is one, it must have the outcome.
    std::size_t outcome = 0;
  };

  Worlds outline;  ///< All but the worlds themselves.
  std::size_t atom_count = 0;
  std::vector<Rule> rules;
  std::size_t evidence = 0;
  std::vector<std::size_t> queries;
  std::vector<std::size_t> utilities;
};

Instances instantiate(const std::vector<Term>& clauses);

}  // namespace reference
