#include <algorithm>
#include <cmath>
#include <vector>

#include "transforms/column_fit.h"

namespace foldrace {
namespace {

// Where no training value is missing, the median is used only when predicting, so a large column
// takes it from a sample.
double medianOf(std::span<const double> values, bool hasMissing) {
  constexpr size_t kExactRows = 16384;
  constexpr size_t kSampleRows = 4096;
  const size_t step =
      hasMissing || values.size() <= kExactRows ? 1 : (values.size() / kSampleRows) | 1;
  std::vector<double> present(values.size() / step + 1);
  size_t count = 0;
  for (size_t i = 0; i < values.size(); i += step) {
    present[count] = values[i];
    count += static_cast<size_t>(std::isfinite(values[i]));
  }
  if (count == 0) return 0;
  double* const middle = present.data() + count / 2;
  std::nth_element(present.data(), middle, present.data() + count);
  return count % 2 == 1 ? *middle : *std::max_element(present.data(), middle) / 2 + *middle / 2;
}

double meanOf(std::span<const double> values, const ColumnFit& training) {
  double mean = 0;
  double weight = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const double value = values[i];
    if (!std::isfinite(value)) continue;
    weight += training.weight(i);
    const double share = training.weight(i) / weight;
    mean = mean * (1 - share) + value * share;
  }
  return mean;
}

}  // namespace

double imputedValue(std::span<const double> values, bool hasMissing, const ColumnFit& training) {
  if (training.imputation == Imputation::kMean) return meanOf(values, training);
  return training.imputation == Imputation::kMedian ? medianOf(values, hasMissing) : 0;
}

}  // namespace foldrace
