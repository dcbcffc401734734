#pragma once

#include "tasks/context.hpp"

namespace haply {

/// `mpe` of a model that has a network: the likeliest joint state of all its variables. Nothing for any other model.
///
/// A world of the program picks an outcome in every row of every table, but a joint state pays only for the rows that
/// apply. So each row gets one more outcome, "idle", which is better than all others and derives nothing, and each
/// variable is observed to have a state. The best world then idles exactly the rows that do not apply.
std::optional<Assignment> likeliest_states(Context& context, const MpeOptions& options);

/// `map` of a model with cplint's `map_query` clauses: the likeliest outcomes of their choices, summed over all else.
/// Nothing if there are none, or if the call has queries of its own.
std::optional<Assignment> likeliest_marked_choices(Context& context, const MapOptions& options);

}  // namespace haply
