#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "haply/question.hpp"
#include "haply/real.hpp"

namespace haply {

struct SampledAtom {
  std::string atom;
  bool holds = false;
  std::string value;           ///< What a distribution gave it, if it has one.
  std::string first_argument;  ///< Empty if it has none.
};

/// One world in which the evidence holds.
struct Sample {
  std::vector<SampledAtom> queries;
  // If they were asked for:
  std::vector<SampledAtom> facts;  ///< The heads of the choices that were drawn.
  Real probability = 1;            ///< Of those choices.
};

struct SampleOptions {
  Question question;
  std::uint64_t count = 1;  ///< With 0 it goes on to a limit.
  std::uint64_t seed = 0;
  bool with_facts = false;
  std::function<void(const Sample& sample)> on_sample;
};

}  // namespace haply
