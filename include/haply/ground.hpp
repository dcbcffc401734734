#pragma once

#include <string_view>

#include "haply/limits.hpp"
#include "haply/question.hpp"

namespace haply {

enum class GroundFormat {
  Prolog,    ///< A ProbLog program with the same answers.
  Dot,       ///< For Graphviz.
  Svg,       ///< Needs Graphviz's `dot` on the path.
  Cnf,       ///< DIMACS, without weights.
  Internal,  ///< Numbered atoms, for debugging.
};

struct GroundOptions {
  Question question;
  GroundFormat format = GroundFormat::Prolog;
  bool keeps_certain_facts = false;
  bool unrolls_loops = false;    ///< Cnf always does.
  bool names_variables = false;  ///< In comments of a Cnf.
};

enum class NetworkFormat { Internal, Hugin, Xdsl, Uai, Dot };

struct NetworkOptions {
  Question question;
  NetworkFormat format = NetworkFormat::Internal;
};

/// Lays out a graph in the DOT language. It needs Graphviz's `dot` on the path.
std::string draw_as_svg(std::string_view dot, const Limits& limits = {});

}  // namespace haply
