#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace foldrace {

struct Outliers {
  std::vector<uint32_t> rows;  // ascending
  double median = 0;
};

// The few values that lie far beyond all others, further than the tail of those others would
// reach by chance, and that hold a good part of the variance. The values are finite.
Outliers findOutliers(std::span<const double> values);

}  // namespace foldrace
