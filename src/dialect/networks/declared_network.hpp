#pragma once

#include <vector>

#include "haply/real.hpp"
#include "term/term.hpp"

namespace haply {

/// What a network's file says beyond the clauses that it becomes.
struct DeclaredNetwork {
  /// In each world, exactly one atom `functor(state)` holds.
  struct Variable {
    Term functor;
    std::vector<Term> states;
  };

  std::vector<Variable> variables;  ///< In the order of the file.
  /// Whether the clauses have further variables, which split a noisy-max into small tables.
  bool has_hidden_variables = false;

  bool is_markov = false;
  /// The atoms that stand for the factors of a Markov network. They are observed true.
  std::vector<Term> factors;
  /// The weight of a joint state is this times its probability together with `factors`.
  Real scale = 1;
};

}  // namespace haply
