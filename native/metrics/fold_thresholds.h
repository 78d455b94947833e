#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/buffer.h"
#include "metrics/hard_labels.h"
#include "metrics/threshold.h"

namespace foldrace::metrics {

// A split's test rows, and one candidate's probabilities of both classes for them, row-major.
struct TestedRows {
  SharedSpan<uint32_t> rows;
  SharedSpan<double> predictions;
};

struct ThresholdRule {
  std::optional<ThresholdGoal> goal;
  double fixed = 0.5;  // where there is no goal, or no rows of both classes to tune on
  bool inTimeOrder = false;
};

// Each split's scores of hard labels, at the threshold that the model will get. A tuned threshold
// comes from the other splits' rows: in time order, from the earlier ones where there are any.
std::vector<DecidedScores> scoreAtThreshold(Context& context, const Truth& truth,
                                            std::span<const TestedRows> splits,
                                            const ThresholdRule& rule);

}  // namespace foldrace::metrics
