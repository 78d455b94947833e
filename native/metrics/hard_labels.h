#pragma once

#include <span>
#include <vector>

#include "base/buffer.h"
#include "metrics/metric.h"

namespace foldrace::metrics {

// Each row's class of highest score, the first on a tie.
Buffer<int32_t> likeliestClasses(std::span<const double> scores, size_t classes);

// Sets accuracy, balancedAccuracy, precision, recall, f1 and mcc.
void scoreHardLabels(const Truth& truth, std::span<const int32_t> predicted, Scores& scores);

struct DecidedScores {
  Scores scores;
  std::vector<double> confusion;  // as confusionMatrix
};

// Row-major weights: a row for each true class, a column for each predicted one.
std::vector<double> confusionMatrix(const Truth& truth, std::span<const int32_t> predicted);

}  // namespace foldrace::metrics
