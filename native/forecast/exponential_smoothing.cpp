// The smoothing weights and the first level and slope are fitted. The first seasonal states come
// from a decomposition: fitting them too would take many times as long, for much the same forecast.
#include <algorithm>
#include <cmath>

#include "algebra/functions.h"
#include "forecast/local_methods.h"
#include "forecast/simplex.h"

namespace foldrace::forecast {
namespace {

// A longer season is taken out first, since its many states would each be updated too seldom.
constexpr size_t kLongestSeason = 24;

enum class Trend : uint8_t { kNone, kDamped, kLinear };
enum Parameter : uint8_t { kAlpha, kBeta, kGamma, kPhi, kLevel, kSlope, kParameters };
using Parameters = std::array<double, kParameters>;

struct Form {
  bool hasRelativeErrors;
  Trend trend;
  const SeasonalIndices* seasonal;
};

// Fills `out`, and returns -2 times the log likelihood, but for a constant.
template <bool kMultiplies>
double filter(Series y, const Form& form, const Parameters& at, std::span<double> out) {
  std::array<double, kLongestSeason> states = {};
  std::ranges::copy(form.seasonal->indices, states.begin());
  const size_t season = std::max<size_t>(form.seasonal->indices.size(), 1);
  double level = at[kLevel];
  double slope = at[kSlope];
  double squares = 0;
  // The product of the forecasts, with its exponent apart so that it cannot overflow.
  double product = 1;
  int exponents = 0;
  size_t place = 0;
  for (size_t t = 0; t < y.size() + out.size(); ++t) {
    slope *= at[kPhi];
    level += slope;
    double& state = states[place];
    place = place + 1 == season ? 0 : place + 1;
    const double expected = kMultiplies ? level * state : level + state;
    if (t >= y.size()) {
      out[t - y.size()] = expected;
      continue;
    }
    const double error = y[t] - expected;
    const double change = kMultiplies ? error / state : error;
    state += at[kGamma] * (kMultiplies ? error / level : error);
    level += at[kAlpha] * change;
    slope += at[kBeta] * change;
    const double counted = form.hasRelativeErrors ? error / expected : error;
    squares += counted * counted;
    if (!form.hasRelativeErrors) continue;
    product *= expected;
    if (int exponent = 0; t % 16 == 15) {
      product = std::frexp(product, &exponent);
      exponents += exponent;
    }
  }
  return static_cast<double>(y.size()) * portableLog(squares + 1e-24) +
         2 * (portableLog(std::abs(product)) + exponents * 0.6931471805599453);
}

double run(Series y, const Form& form, const Parameters& at, std::span<double> out) {
  return form.seasonal->multiplies ? filter<true>(y, form, at, out)
                                   : filter<false>(y, form, at, out);
}

// The nearest parameters within the usual bounds.
Parameters bounded(Parameters at, const Form& form) {
  constexpr double kLeast = 1e-4;
  at[kAlpha] = std::clamp(at[kAlpha], kLeast, 1 - 2 * kLeast);
  if (form.trend != Trend::kNone) at[kBeta] = std::clamp(at[kBeta], kLeast, at[kAlpha]);
  if (form.trend == Trend::kDamped) at[kPhi] = std::clamp(at[kPhi], 0.8, 0.98);
  if (!form.seasonal->indices.empty()) at[kGamma] = std::clamp(at[kGamma], kLeast, 1 - at[kAlpha]);
  return at;
}

struct Fit {
  Form form;
  Parameters parameters;
  double aicc;
};

Fit fit(Series y, const Form& form) {
  const size_t season = form.seasonal->indices.size();
  const bool hasTrend = form.trend != Trend::kNone;
  const bool isDamped = form.trend == Trend::kDamped;
  const auto count = static_cast<double>(3 + (hasTrend ? 2 : 0) + (isDamped ? 1 : 0) + season);
  const auto periods = static_cast<double>(y.size());
  if (periods < count + 2) return {form, {}, HUGE_VAL};

  const std::vector<double> start =
      form.seasonal->removedFrom(y.first(std::min(y.size(), std::max<size_t>(10, 2 * season))));
  const Line line(start);
  const double spread = std::ranges::max(start) - std::ranges::min(start) + 1e-3;
  Parameters at = {0.3, 0, 0, isDamped ? 0.95 : 1, hasTrend ? line.intercept : meanOf(start), 0};
  Parameters steps = {0.3, 0, 0, isDamped ? -0.05 : 0, spread / 4, 0};
  if (hasTrend) {
    at[kBeta] = 0.02;
    steps[kBeta] = 0.05;
    at[kSlope] = line.slope;
    steps[kSlope] = spread / 40;
  }
  if (season > 0) at[kGamma] = steps[kGamma] = 0.05;
  const double loss = minimise(at, steps, 0.01, [&](const Parameters& tried) {
    const Parameters within = bounded(tried, form);
    double beyond = 0;
    for (size_t j = 0; j < kLevel; ++j) beyond += std::abs(tried[j] - within[j]);
    return run(y, form, within, {}) + beyond;
  });
  return {form, bounded(at, form), loss + 2 * count * periods / (periods - count - 1)};
}

}  // namespace

void exponentialSmoothing(Series given, size_t season, std::span<double> out) {
  const bool isSeasonal = season > 1 && given.size() >= 2 * season;
  SeasonalIndices outer;
  if (isSeasonal && season > kLongestSeason) outer = {given, season, false};
  std::vector<double> y = outer.removedFrom(given);
  double unit = 0;
  for (const double value : y) unit = std::max(unit, std::abs(value));
  for (double& value : y) value = unit > 0 ? value / unit : 0;

  const bool isPositive = std::ranges::min(y) > 0;
  std::vector<SeasonalIndices> seasonals(1);
  if (isSeasonal && season <= kLongestSeason) seasonals.emplace_back(y, season, false);
  if (seasonals.size() > 1 && isPositive) seasonals.emplace_back(y, season, true);
  // Too few periods for any form leave their mean.
  Fit best = {{false, Trend::kNone, seasonals.data()}, {0, 0, 0, 1, meanOf(y), 0}, HUGE_VAL};
  const auto consider = [&](const Form& form) {
    if (form.hasRelativeErrors ? !isPositive : form.seasonal->multiplies) return;
    if (const Fit own = fit(y, form); own.aicc < best.aicc) best = own;
  };
  for (const SeasonalIndices& seasonal : seasonals) {
    for (const bool hasRelativeErrors : {false, true}) {
      for (const Trend trend : {Trend::kNone, Trend::kDamped, Trend::kLinear})
        consider({hasRelativeErrors, trend, &seasonal});
    }
  }
  run(y, best.form, best.parameters, out);
  for (size_t h = 0; h < out.size(); ++h) out[h] = outer.restored(out[h] * unit, y.size() + h);
}

}  // namespace foldrace::forecast
