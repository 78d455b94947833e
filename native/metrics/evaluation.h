#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/context.h"
#include "metrics/bootstrap.h"
#include "metrics/truth.h"

namespace foldrace::metrics {

struct Predicted {
  std::span<const double> values;  // row-major: a probability for each class, or one value a row
  std::span<const int32_t> decisions;  // empty in regression
};

struct Estimate {
  double score = kUndefined;
  double low = kUndefined;
  double high = kUndefined;
};

// Each metric with its 95% bootstrap interval. Label metrics judge the
// decisions, and the others the values.
std::vector<Estimate> estimateScores(Context& context, const Truth& truth,
                                     const Predicted& predicted,
                                     const std::vector<std::string>& names, Resampling resampling);

}  // namespace foldrace::metrics
