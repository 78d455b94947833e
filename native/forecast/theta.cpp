#include <algorithm>
#include <cmath>

#include "algebra/functions.h"
#include "forecast/local_methods.h"
#include "forecast/simplex.h"

namespace foldrace::forecast {
namespace {

// Whether the autocorrelation at the season is beyond chance, at the 10% level.
bool isSeasonal(Series y, size_t season) {
  if (season < 4 || y.size() < 2 * season) return false;
  const double mean = meanOf(y);
  const auto covariance = [&](size_t lag) {
    double sum = 0;
    for (size_t t = lag; t < y.size(); ++t) sum += (y[t] - mean) * (y[t - lag] - mean);
    return sum;
  };
  const double variance = covariance(0);
  double squares = 1;
  for (size_t lag = 1; lag < season; ++lag) {
    const double correlation = covariance(lag) / variance;
    squares += 2 * correlation * correlation;
  }
  return std::abs(covariance(season) / variance) >
         1.645 * std::sqrt(squares / static_cast<double>(y.size()));
}

// Simple smoothing, with half of the line's slope as a drift. Fills `out`, and returns the squared
// error.
double smooth(Series y, const Line& line, double alpha, double level, std::span<double> out) {
  double decay = 1;
  double squares = 0;
  for (size_t t = 0; t < y.size() + out.size(); ++t) {
    const double drift = decay * line.intercept + (1 - decay * (1 - alpha)) / alpha * line.slope;
    const double expected = level + drift / 2;
    const double value = t < y.size() ? y[t] : (out[t - y.size()] = expected);
    squares += (value - expected) * (value - expected);
    level += alpha * (value - level);
    // It would soon be subnormal, and those numbers are slow.
    decay = decay > 1e-30 ? decay * (1 - alpha) : 0;
  }
  return squares;
}

}  // namespace

void theta(Series y, size_t season, std::span<double> out) {
  SeasonalIndices seasonal;
  if (isSeasonal(y, season)) {
    seasonal = {y, season, std::ranges::min(y) > 0};
    if (seasonal.multiplies && std::ranges::min(seasonal.indices) < 0.01)
      seasonal = {y, season, false};
  }
  const std::vector<double> adjusted = seasonal.removedFrom(y);
  const Line line(adjusted);
  std::array point = {0.5, adjusted[0] / 2};
  const double spread = std::ranges::max(adjusted) - std::ranges::min(adjusted);
  minimise(point, {0.2, spread / 10}, 1e-7, [&](const auto& at) {
    return at[0] < 0.1 || at[0] > 0.99
               ? HUGE_VAL
               : portableLog(smooth(adjusted, line, at[0], at[1], {}) + 1e-300);
  });
  smooth(adjusted, line, point[0], point[1], out);
  for (size_t h = 0; h < out.size(); ++h) out[h] = seasonal.restored(out[h], y.size() + h);
}

}  // namespace foldrace::forecast
