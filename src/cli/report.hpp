#pragma once

#include "command.hpp"

// The layouts that several commands share.
namespace haply::cli {

/// As ProbLog2 prints a probability.
std::string padded(Real value);

/// A comment that marks a value which is not exact; else nothing.
std::string remark_on(const Answer& answer);

using Row = std::pair<std::string, std::string>;
/// Lines of `name:<tab>value`, with the names right-aligned and, if asked, sorted.
std::string table_of(std::vector<Row> rows, bool sorts = true);
/// Each value that is not exact is marked.
std::string table_of(const std::vector<Answer>& answers, bool lists_proofs = false);
std::string conjunction_of(const Proof& proof);

Json json_of(const Inference& inference);
Report report_of(const Weights& weights, Layout layout);
Report report_of(const Error& error, Layout layout);

/// In one line.
std::string describe(const TableSummary& table);

}  // namespace haply::cli
