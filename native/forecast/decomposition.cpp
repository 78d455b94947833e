#include "forecast/decomposition.h"

#include <algorithm>
#include <numeric>

namespace foldrace::forecast {

double meanOf(Series y) {
  return std::accumulate(y.begin(), y.end(), 0.0) / static_cast<double>(y.size());
}

double medianOf(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

SeasonalIndices::SeasonalIndices(Series y, size_t season, bool multiplies)
    : indices(season), multiplies(multiplies) {
  const size_t half = season / 2;
  std::vector<double> counts(season);
  for (size_t t = half; t + half < y.size(); ++t) {
    const Series around = y.subspan(t - half, 2 * half + 1);
    const double ends = season % 2 == 0 ? (around.front() + around.back()) / 2 : 0;
    const double trend =
        (std::accumulate(around.begin(), around.end(), 0.0) - ends) / static_cast<double>(season);
    indices[t % season] += multiplies ? y[t] / trend : y[t] - trend;
    ++counts[t % season];
  }
  for (size_t place = 0; place < season; ++place) indices[place] /= counts[place];
  const double mean = meanOf(indices);
  for (double& index : indices) index = multiplies ? index / mean : index - mean;
}

std::vector<double> SeasonalIndices::removedFrom(Series y) const {
  std::vector<double> adjusted(y.begin(), y.end());
  for (size_t t = 0; t < y.size() && !indices.empty(); ++t) {
    const double index = indices[t % indices.size()];
    adjusted[t] = multiplies ? y[t] / index : y[t] - index;
  }
  return adjusted;
}

double SeasonalIndices::restored(double value, size_t t) const {
  if (indices.empty()) return value;
  const double index = indices[t % indices.size()];
  return multiplies ? value * index : value + index;
}

Line::Line(Series y) {
  const double middle = static_cast<double>(y.size() + 1) / 2;
  double squares = 0;
  const double mean = meanOf(y);
  for (size_t t = 0; t < y.size(); ++t) {
    const double x = static_cast<double>(t + 1) - middle;
    slope += x * (y[t] - mean);
    squares += x * x;
  }
  if (squares > 0) slope /= squares;
  intercept = mean - slope * middle;
}

}  // namespace foldrace::forecast
