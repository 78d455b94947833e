// In a Pareto tail, k times the log of the ratio of the k-th largest value to the next is
// exponentially distributed, and its mean says how heavy the tail is (Hill, 1975). So a gap can be
// judged against the tail below it: what is wild among heights is ordinary among incomes.

#include "data/outliers.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "algebra/functions.h"

namespace foldrace {
namespace {

constexpr size_t kFewestValues = 30;
constexpr double kLeastRatio = 3;
// A gap of this many means comes by chance about once in a thousand.
constexpr double kLeastSurprise = 7;
constexpr double kLightestTail = 0.15;
// The outliers' sum of squares, as a share of the others'.
constexpr double kLeastInfluence = 0.1;

// Hill's estimate from the ratios that follow the first `skipped`. The logs are descending.
double tailIndex(std::span<const double> logs, size_t skipped) {
  double sum = 0;
  for (size_t k = skipped + 1; k < logs.size(); ++k)
    sum += static_cast<double>(k - skipped) * (logs[k - 1] - logs[k]);
  return std::max(kLightestTail, sum / static_cast<double>(logs.size() - skipped - 1));
}

}  // namespace

Outliers findOutliers(std::span<const double> values) {
  const size_t count = values.size();
  if (count < kFewestValues) return {};
  std::vector<double> distances(values.begin(), values.end());
  std::ranges::nth_element(distances, distances.begin() + static_cast<ptrdiff_t>(count / 2));
  Outliers found{{}, distances[count / 2]};
  for (double& each : distances) each = std::abs(each - found.median);

  // More than a few are a population of their own.
  const size_t most = std::max<size_t>(2, static_cast<size_t>(std::sqrt(count) / 4));
  size_t tail = 4 * most + 6;
  std::ranges::partial_sort(distances, distances.begin() + static_cast<ptrdiff_t>(tail),
                            std::greater());
  while (tail > 0 && distances[tail - 1] == 0) --tail;
  std::vector<double> logs(distances.begin(), distances.begin() + static_cast<ptrdiff_t>(tail));
  functionKernels().log(logs.data(), logs.size());

  for (size_t k = std::min(most, tail / 4); k > 0; --k) {
    const double nearest = distances[k - 1];
    if (nearest < kLeastRatio * distances[k]) continue;
    const double gap = static_cast<double>(k) * (logs[k - 1] - logs[k]);
    if (gap < kLeastSurprise * tailIndex(logs, k)) continue;
    double own = 0;
    double others = 0;
    for (size_t i = 0; i < count; ++i)
      (i < k ? own : others) += (distances[i] / nearest) * (distances[i] / nearest);
    if (own < kLeastInfluence * others) continue;
    for (uint32_t row = 0; row < count; ++row) {
      if (std::abs(values[row] - found.median) >= nearest) found.rows.push_back(row);
    }
    break;
  }
  return found;
}

}  // namespace foldrace
