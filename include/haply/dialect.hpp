#pragma once

#include <array>
#include <string_view>
#include <utility>

namespace haply {

enum class Dialect {
  ProbLog,
  Lpad,  ///< As cplint reads it.
  ProbLog1,
  Prism,
  Icl,  ///< As AILog2 reads it.
  Datalog,
  Hugin,
  Bif,
};

inline constexpr std::array<std::pair<std::string_view, Dialect>, 8> kDialects{{{"problog", Dialect::ProbLog},
                                                                                {"lpad", Dialect::Lpad},
                                                                                {"problog1", Dialect::ProbLog1},
                                                                                {"prism", Dialect::Prism},
                                                                                {"icl", Dialect::Icl},
                                                                                {"pd", Dialect::Datalog},
                                                                                {"hugin", Dialect::Hugin},
                                                                                {"bif", Dialect::Bif}}};

}  // namespace haply
