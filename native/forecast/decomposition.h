#pragma once

#include <span>
#include <vector>

namespace foldrace::forecast {

using Series = std::span<const double>;

// What each place in the season adds to a centred moving average, or multiplies it by. It needs
// two seasons. Without indices it changes nothing.
struct SeasonalIndices {
  SeasonalIndices() = default;
  SeasonalIndices(Series y, size_t season, bool multiplies);

  std::vector<double> removedFrom(Series y) const;
  double restored(double value, size_t t) const;

  std::vector<double> indices;
  bool multiplies = false;
};

// The least-squares line, where the first value lies at 1.
struct Line {
  explicit Line(Series y);

  double intercept = 0;
  double slope = 0;
};

double meanOf(Series y);
double medianOf(std::vector<double> values);

}  // namespace foldrace::forecast
