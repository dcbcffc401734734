#pragma once

#include "api/state.hpp"
#include "sampling/estimate.hpp"

// The methods of `infer`, and what they share with other tasks.
namespace haply {

Inference exact_answers(Context& context, const Grounding& grounding, Strategy strategy = Strategy::Auto);
/// Explanation, KBest, KOptimal and Bounds.
Inference infer_from_proofs(Context& context, const Goals& goals, const InferOptions& options);
/// MonteCarlo and Dnf.
Inference infer_from_samples(Context& context, const Goals& goals, const InferOptions& options);

/// Adds an answer for each estimate. The evidence is left alone.
void add_estimates(Context& context, std::span<const Subject> queries, const Estimates& estimates, const std::string& method, double confidence, Inference& inference);

inline constexpr double kUsualWidth = 0.01;

}  // namespace haply
