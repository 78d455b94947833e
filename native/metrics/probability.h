#pragma once

#include <span>

#include "metrics/ranking.h"

namespace foldrace::metrics {

// Sets logLoss and brier, from a column for each class or the positive class's column alone.
void scoreProbabilities(const Truth& truth, std::span<const double> probabilities, Scores& scores);
// The same for one class against the rest. No score is NaN.
void scoreProbabilities(const RankedRows& rows, Scores& scores);

}  // namespace foldrace::metrics
