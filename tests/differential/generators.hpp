#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dice.hpp"

namespace differential {

using Clauses = std::vector<std::string>;

/// A kind of whole programs, with queries.
struct Family {
  std::string_view name;
  Clauses (*generate)(Dice& dice);
  /// Whether they use control, so that SWI-Prolog is their reference, and haply may refuse some by name.
  bool is_procedural = false;
};

std::span<const Family> families();

// logic_programs.cpp
Clauses propositional_program(Dice& dice);
Clauses datalog_program(Dice& dice);
Clauses closure_program(Dice& dice);
Clauses epidemic_program(Dice& dice);
Clauses network_program(Dice& dice);
Clauses counting_program(Dice& dice);
Clauses decision_program(Dice& dice);
// rewrite_programs.cpp
Clauses join_program(Dice& dice);
Clauses list_program(Dice& dice);
// control_programs.cpp
Clauses control_program(Dice& dice);

}  // namespace differential
