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
  XmlBif,
  Xdsl,  ///< As GeNIe writes it.
  Uai,
};

inline constexpr std::array<std::pair<std::string_view, Dialect>, 11> kDialects{{{"problog", Dialect::ProbLog},
                                                                                 {"lpad", Dialect::Lpad},
                                                                                 {"problog1", Dialect::ProbLog1},
                                                                                 {"prism", Dialect::Prism},
                                                                                 {"icl", Dialect::Icl},
                                                                                 {"pd", Dialect::Datalog},
                                                                                 {"hugin", Dialect::Hugin},
                                                                                 {"bif", Dialect::Bif},
                                                                                 {"xmlbif", Dialect::XmlBif},
                                                                                 {"xdsl", Dialect::Xdsl},
                                                                                 {"uai", Dialect::Uai}}};

}  // namespace haply
