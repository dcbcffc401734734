#pragma once

#include <string_view>
#include <utility>

#include "base/ids.hpp"

// The names that the translation of `:- repeated p/n` gives to what it makes.
namespace haply {

/// Ends the name of a predicate with two more arguments: the counts of trials before and after it.
inline constexpr std::string_view kCountingSuffix = "__trials";
/// Ends the name of a repeated predicate with one more argument: the number of its trial.
inline constexpr std::string_view kTrialSuffix = "__trial";
/// A count that stands for every trial alike, and never grows. See library/core/trials.pl.
inline constexpr std::string_view kAnyTrial = "$any_trial";

/// The name and the arity as the user wrote them.
std::pair<std::string_view, Id> as_written(std::string_view name, Id arity);

}  // namespace haply
