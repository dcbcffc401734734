#pragma once

#include "base/pass_list.hpp"
#include "body.hpp"
#include "rewriter.hpp"

namespace haply {

inline constexpr unsigned kAnswers = kAllAnswers | kSomeAnswers;

#define HAPLY_DECLARE_PASS(function, name, demands, description) bool function(Body& body);
HAPLY_REWRITING_PASSES(HAPLY_DECLARE_PASS)
#undef HAPLY_DECLARE_PASS

}  // namespace haply
