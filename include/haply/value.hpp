#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace haply {

/// A Prolog term, for passing data without text.
struct Value {
  enum class Kind { Variable, Integer, BigInteger, Float, Atom, String, List, Compound };

  Kind kind = Kind::Variable;
  std::int64_t integer = 0;  ///< Also the number of a variable.
  double real = 0;
  std::string text;  ///< Of an atom or a string, the digits of a big integer, or the name of a compound or variable.
  std::vector<Value> items;  ///< Of a list, or the arguments of a compound.
};

/// Given the arguments of a call, returns those of each of its solutions. It must give the same for the same call.
using ForeignPredicate = std::function<std::vector<std::vector<Value>>(const std::vector<Value>& arguments)>;

/// Fills in the arguments of the next fact and its probability, which is -1 for a certain one. False after the last.
using FactReader = std::function<bool(std::vector<Value>& arguments, double& probability)>;

}  // namespace haply
