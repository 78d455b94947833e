#pragma once

// Metrics that are computed only where they are asked for. Each is NaN without weight.

#include <span>
#include <string>

#include "metrics/truth.h"

namespace foldrace::metrics {

// meanError, mape, smape, wape, rmsle, pinball or poissonDeviance. Only pinball reads `quantile`.
// A target that the metric cannot take makes it NaN, and such a prediction makes it infinite.
double scoreErrors(const std::string& name, const Truth& truth, std::span<const double> predicted,
                   double quantile);

struct TopShares {
  double precision;
  double lift;
};

// Of the rows with the highest scores, up to a weight of `k`, or below 1 that share of all weight.
// Rows that tie at the cut count in proportion. `truth` has two classes.
TopShares scoreTop(const Truth& truth, std::span<const double> positiveScores, double k);

}  // namespace foldrace::metrics
