#include "forecast/panel.h"

#include <algorithm>
#include <cmath>

namespace foldrace::forecast {

std::vector<double> Panel::filled(size_t series) const {
  const auto own = target.subspan(starts[series], length(series));
  std::vector<double> values(own.begin(), own.end());
  for (size_t t = 1; t < values.size(); ++t) {
    if (std::isnan(values[t])) values[t] = values[t - (t >= season ? season : 1)];
  }
  return values;
}

void Windows::eachSeries(Context& context,
                         const std::function<void(size_t, size_t, size_t)>& body) const {
  std::vector<size_t> bounds;
  for (size_t at = 0; at <= size(); ++at) {
    if (at == 0 || at == size() || series[at] != series[at - 1]) bounds.push_back(at);
  }
  context.parallelFor(bounds.size() - 1,
                      [&](size_t run) { body(series[bounds[run]], bounds[run], bounds[run + 1]); });
}

size_t findSeason(Context& context, const Panel& panel, size_t base) {
  constexpr size_t kMostLag = 400;
  constexpr size_t kMostSeries = 200;
  constexpr size_t kMostPeriods = 2000;
  constexpr double kLeastCorrelation = 0.12;
  // Each series' changes, scaled so that all count alike.
  std::vector<std::vector<double>> changes;
  for (size_t series = 0; series < panel.count(); series += 1 + panel.count() / kMostSeries) {
    const std::vector<double> y = panel.filled(series);
    std::vector<double> own;
    for (size_t t = std::max(base + 1, y.size() - std::min(y.size(), kMostPeriods)); t < y.size();
         ++t)
      own.push_back(y[t] - y[t - 1] - (base > 1 ? y[t - base] - y[t - base - 1] : 0));
    const auto count = static_cast<double>(own.size());
    double mean = 0;
    double squares = 0;
    for (const double change : own) mean += change / count;
    for (const double change : own) squares += (change - mean) * (change - mean);
    if (!(squares > 0)) continue;
    for (double& change : own) change = (change - mean) / std::sqrt(squares / count);
    changes.push_back(std::move(own));
  }
  std::vector<double> correlations(kMostLag / base + 1);
  context.parallelFor(correlations.size(), [&](size_t multiple) {
    const size_t lag = multiple * base;
    double sum = 0;
    double pairs = 0;
    for (const std::vector<double>& own : changes) {
      if (multiple < 2 || 2 * own.size() < 5 * lag) continue;
      for (size_t t = lag; t < own.size(); ++t) sum += own[t] * own[t - lag];
      pairs += static_cast<double>(own.size() - lag);
    }
    // Chance would reach 3.5 standard errors at hardly any of the lags.
    if (sum > std::max(kLeastCorrelation * pairs, 3.5 * std::sqrt(pairs)))
      correlations[multiple] = sum / pairs;
  });
  const double best = std::ranges::max(correlations);
  // The multiples of a season repeat as well as it does.
  const auto first =
      std::ranges::find_if(correlations, [&](double each) { return each >= 0.7 * best; });
  return static_cast<size_t>(first - correlations.begin()) * base;
}

}  // namespace foldrace::forecast
