#include "forecast/local_methods.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/error.h"

namespace foldrace::forecast {
namespace {

void seasonalNaive(Series y, size_t season, std::span<double> out) {
  const Series last = y.last(y.size() >= season ? season : 1);
  for (size_t h = 0; h < out.size(); ++h) out[h] = last[h % last.size()];
}

void naive(Series y, size_t /*season*/, std::span<double> out) { seasonalNaive(y, 1, out); }

// The median at the same place in the last seasons, which one odd season does not move.
void seasonalMedian(Series y, size_t season, std::span<double> out) {
  constexpr size_t kSeasons = 7;
  const size_t period = y.size() >= 3 * season ? season : 1;
  for (size_t h = 0; h < out.size(); ++h) {
    std::vector<double> same;
    for (size_t back = period - h % period; back <= y.size() && same.size() < kSeasons;
         back += period)
      same.push_back(y[y.size() - back]);
    out[h] = medianOf(same);
  }
}

// The chance of a demand times its size, each smoothed (Teunter, Syntetos and Babai, 2011).
void intermittent(Series y, size_t /*season*/, std::span<double> out) {
  constexpr double kSmoothing = 0.1;
  double chance = 0;
  double size = 0;
  double demands = 0;
  for (size_t t = 0; t < y.size(); ++t) {
    chance += std::max(kSmoothing, 1 / static_cast<double>(t + 1)) * ((y[t] != 0 ? 1 : 0) - chance);
    if (y[t] != 0) size += std::max(kSmoothing, 1 / ++demands) * (y[t] - size);
  }
  std::ranges::fill(out, chance * size);
}

LocalMethod methodNamed(const std::string& name) {
  static const std::map<std::string, LocalMethod> kMethods = {
      {"naive", naive},
      {"seasonal-naive", seasonalNaive},
      {"seasonal-median", seasonalMedian},
      {"exponential-smoothing", exponentialSmoothing},
      {"theta", theta},
      {"intermittent", intermittent}};
  const auto found = kMethods.find(name);
  if (found == kMethods.end()) throw Error("INTERNAL", "Unknown method of forecasting.");
  return found->second;
}

}  // namespace

std::vector<double> forecastLocally(Context& context, const Panel& panel, const Windows& windows,
                                    const std::string& method) {
  // Earlier periods would change little but the time that a fit takes.
  const size_t most = std::max<size_t>(300, 14 * panel.season);
  const LocalMethod run = methodNamed(method);
  std::vector<double> forecasts(windows.size());
  windows.eachSeries(context, [&](size_t series, size_t begin, size_t end) {
    const std::vector<double> values = panel.filled(series);
    std::vector<double> out(panel.horizon);
    for (size_t at = begin; at < end; ++at) {
      const size_t known = windows.known[at];
      const Series y = Series(values).first(known).last(std::min(known, most));
      if (at == begin || known != windows.known[at - 1]) run(y, panel.season, out);
      const double forecast = out[windows.ahead[at] - 1];
      forecasts[at] = std::isfinite(forecast) ? forecast : y.back();
    }
  });
  return forecasts;
}

}  // namespace foldrace::forecast
