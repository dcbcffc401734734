#pragma once

#include "disjunctions.hpp"

namespace haply {

/// The shortcut "exchangeable-variables": puts their count in the place of two-valued variables that are all alike.
///
/// In `0.2::hot(T). 0.02::attends(X) :- hot(T).` every person hangs on every topic, but only on how many are hot.
/// The n topics become one variable with the values 0 to n, weighed by binomial coefficients. This is the counting
/// step of lifted inference, found in the ground model.
///
/// Condition: the variables have equal links, where a link is a table or a term of a disjunction, with the variables
/// that nothing else has summed out. Links are equal if they lead to the same other variables and the same disjunction
/// with the very same weights. The product of all links then depends only on the count. Since it compares weights,
/// the result serves for numbers and not for circuits.
void count_exchangeable_variables(FactorGraph& graph, std::vector<Disjunctions::Disjunction>& disjunctions,
                                  Budget& budget);

}  // namespace haply
