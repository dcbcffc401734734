#pragma once

#include <span>

namespace haply {

/// What some labels leave of 1, to full relative precision; below 0 if they exceed it.
///
/// A label counts as the shortest decimal that reads back as it, which is what the user wrote: 0.999999999999999
/// leaves 1e-15, though its double leaves 9.992e-16. A label of over 15 digits was itself rounded, so where several
/// labels miss 1 by no more than such roundings, as 1/3 does three times, they leave exactly 0.
double remainder_of(std::span<const double> labels);

inline double remainder_of(double label) { return label <= 0.999 ? 1 - label : remainder_of(std::span(&label, 1)); }

}  // namespace haply
