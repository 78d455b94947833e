#include <algorithm>
#include <cfloat>
#include <cmath>

#include "base/error.h"
#include "transforms/column_fit.h"

namespace foldrace {
namespace {

// Values are shifted by the first one and divided by their range before the mean and variance are
// taken, so that neither 1e300 nor a large common offset costs any precision.
void standardize(std::span<const double> values, bool hasMissing, const ColumnFit& training,
                 double halfRange, Encoder::Column& column) {
  column.offset = std::isfinite(values[0]) ? values[0] : column.fill;
  column.factor = 0.5 / halfRange;
  for (int pass = 0; pass < 2; ++pass) {
    double sums[2] = {};
    encoderKernels().moments(values.data(),
                             training.weights.empty() ? nullptr : training.weights.data(),
                             values.size(), hasMissing, column, sums);
    const double mean = sums[0] / training.totalWeight;
    const double variance = sums[1] / training.totalWeight - mean * mean;
    column.offset += mean / column.factor;
    // Where the first value was an outlier, the subtraction has cancelled: measure from the mean.
    if (pass == 0 && mean * mean > 100 * variance) continue;
    if (variance > 0) column.factor = std::min(column.factor / std::sqrt(variance), DBL_MAX);
    return;
  }
}

}  // namespace

void fitScale(std::span<const double> values, bool hasMissing, const ColumnFit& training,
              Encoder::Column& column) {
  constexpr double kLargestUnscaled = 1e100;
  const double lowest = hasMissing ? std::min(column.lowest, column.fill) : column.lowest;
  const double highest = hasMissing ? std::max(column.highest, column.fill) : column.highest;
  const double halfRange = highest / 2 - lowest / 2;

  if (training.scaling == Scaling::kNone) {
    if (std::max(-lowest, highest) > kLargestUnscaled) {
      throw Error("INVALID_DATA",
                  "A feature holds values beyond 1e100, which this model cannot use unscaled. Set "
                  "scale to standard, and keep any intercept.");
    }
  } else if (halfRange < DBL_MIN) {
    column.offset = lowest;
  } else if (training.scaling == Scaling::kMinMax) {
    column.offset = lowest;
    column.factor = 0.5 / halfRange;
  } else {
    standardize(values, hasMissing, training, halfRange, column);
  }
}

}  // namespace foldrace
