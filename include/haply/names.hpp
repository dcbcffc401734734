#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "haply/analogy.hpp"
#include "haply/decide.hpp"
#include "haply/ground.hpp"
#include "haply/learn.hpp"
#include "haply/weigh.hpp"

// What the command and the Python package call the values of options. kMethods, kStrategies and kDialects are the same.
namespace haply {

template <typename Value, std::size_t kCount>
using Names = std::array<std::pair<std::string_view, Value>, kCount>;

inline constexpr Names<Over, 2> kOvers{
    {{"interpretations", Over::Interpretations}, {"explanations", Over::Explanations}}};
inline constexpr Names<Search, 3> kSearches{
    {{"exact", Search::Exact}, {"local", Search::Local}, {"exhaustive", Search::Exact}}};
inline constexpr Names<Optimizer, 2> kOptimizers{
    {{"lbfgs", Optimizer::Lbfgs}, {"descent", Optimizer::GradientDescent}}};
inline constexpr Names<Scoring, 3> kScorings{
    {{"pf", Scoring::Frequency}, {"ll", Scoring::Likelihood}, {"lln", Scoring::LikelihoodOfBest}}};
inline constexpr Names<Membership, 2> kMemberships{
    {{"explanation", Membership::Explanation}, {"success", Membership::Success}}};
inline constexpr Names<GroundFormat, 5> kGroundFormats{{{"pl", GroundFormat::Prolog},
                                                        {"dot", GroundFormat::Dot},
                                                        {"svg", GroundFormat::Svg},
                                                        {"cnf", GroundFormat::Cnf},
                                                        {"internal", GroundFormat::Internal}}};
inline constexpr Names<NetworkFormat, 5> kNetworkFormats{{{"internal", NetworkFormat::Internal},
                                                          {"hugin", NetworkFormat::Hugin},
                                                          {"xdsl", NetworkFormat::Xdsl},
                                                          {"uai08", NetworkFormat::Uai},
                                                          {"dot", NetworkFormat::Dot}}};

}  // namespace haply
