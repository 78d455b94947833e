#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/buffer.h"
#include "metrics/metric.h"

namespace foldrace::metrics {

struct Resampling {
  size_t count = 0;
  uint64_t seed = 0;
  // For each row, the rank of its group or its time, below the number of rows. Empty where there
  // is no such column.
  std::span<const uint32_t> ranks = {};
  // Whether the ranks, or else the rows themselves, are in time order.
  bool inTimeOrder = false;
};

// The percentile bootstrap (Efron, 1979). Rows that depend on each other form a cluster, which is
// drawn whole: a group, or a block of time (Carlstein, 1986).
class Bootstrap {
 public:
  Bootstrap(size_t rows, std::span<const double> weights, const Resampling& resampling);

  // Each row's own weight, times how often this resample drew it.
  Buffer<double> drawWeights(size_t resample) const;

  // The 95% interval of `score`, from the resamples' scores, of which some may be undefined.
  // Without a `metric`, nothing is known of the score's range.
  std::array<double, 2> interval(std::optional<Metric> metric, double score,
                                 std::vector<double> resampled) const;

 private:
  size_t rows_;
  std::span<const double> weights_;
  uint64_t seed_;
  std::vector<uint32_t> clusterOf_;  // empty where rows are drawn one by one
  size_t clusters_;
  // The number of equal clusters that would say as much (Kish, 1965). Infinite without clusters.
  double effectiveClusters_;
};

}  // namespace foldrace::metrics
