#pragma once

#include <optional>

#include "metrics/ranking.h"

namespace foldrace::metrics {

// The ROC area of unweighted rows, as the share of (positive, negative) pairs that are in order
// (Mann and Whitney, 1947). Only the rarer class is copied and sorted; the other is read in place.
// Empty unless that pays: it needs many rows, one class much rarer, and few ties.
std::optional<double> aucByRankSum(Context& context, const RankedRows& rows);

}  // namespace foldrace::metrics
