#include "forecast/layout.h"

#include <algorithm>
#include <cmath>

#include "base/random.h"

namespace foldrace::forecast {
namespace {

// One series' windows, as (known, ahead). Where all that there are fit the quota, it takes those.
std::vector<std::pair<size_t, size_t>> trainingWindows(size_t length, size_t horizon, size_t season,
                                                       double quota, Random random) {
  std::vector<std::pair<size_t, size_t>> windows;
  // Little can be said from less than a season, unless the series has little more.
  const size_t least = std::clamp<size_t>(length / 4, 1, std::max<size_t>(season + 2, 4));
  if (length <= least) return windows;
  const size_t span = length - least;
  if (static_cast<double>(span * std::min(horizon, span)) <= quota) {
    for (size_t known = least; known < length; ++known) {
      for (size_t ahead = 1; ahead <= std::min(horizon, length - known); ++ahead)
        windows.emplace_back(known, ahead);
    }
    return windows;
  }
  for (auto left = static_cast<size_t>(quota + random.uniform()); left > 0; --left) {
    const double draw = random.uniform();
    const size_t end =
        length - static_cast<size_t>(draw * std::sqrt(draw) * static_cast<double>(span));
    const size_t ahead = 1 + random.below(static_cast<uint32_t>(std::min(horizon, end - least)));
    windows.emplace_back(end - ahead, ahead);
  }
  return windows;
}

void add(Windows& windows, size_t series, size_t known, size_t ahead) {
  windows.series.push_back(static_cast<uint32_t>(series));
  windows.known.push_back(static_cast<uint32_t>(known));
  windows.ahead.push_back(static_cast<uint32_t>(ahead));
}

}  // namespace

std::vector<int32_t> placesOf(std::span<const uint32_t> starts,
                              std::span<const double> firstPeriods, std::span<const int32_t> series,
                              std::span<const double> periods) {
  std::vector<int32_t> places(series.size(), -1);
  for (size_t row = 0; row < places.size(); ++row) {
    const auto own = static_cast<size_t>(series[row]);
    if (own >= firstPeriods.size()) continue;
    const double offset = periods[row] - firstPeriods[own];
    if (offset >= 0 && offset < starts[own + 1] - starts[own])
      places[row] = static_cast<int32_t>(starts[own] + offset);
  }
  return places;
}

std::vector<double> aggregate(std::span<const int32_t> places, std::span<const double> values,
                              size_t size, const std::string& how) {
  const bool isMean = how == "mean";
  const bool adds = isMean || how == "sum";
  const bool isMin = how == "min";
  const bool isMax = how == "max";
  std::vector<double> results(size, NAN);
  std::vector<uint32_t> counts(isMean ? size : 0);
  for (size_t row = 0; row < places.size(); ++row) {
    const auto place = static_cast<size_t>(places[row]);
    const double value = values[row];
    if (place >= size || std::isnan(value)) continue;
    double& result = results[place];
    if (adds && !std::isnan(result)) {
      result += value;
    } else if (!(isMin && result < value) && !(isMax && result > value)) {
      result = value;
    }
    if (isMean) ++counts[place];
  }
  for (size_t place = 0; place < counts.size(); ++place)
    results[place] /= std::max(counts[place], 1U);
  return results;
}

StagedWindows drawWindows(const Panel& panel, const std::vector<std::vector<int32_t>>& origins,
                          size_t spacing, size_t stride, size_t training, uint64_t seed) {
  StagedWindows windows;
  const double quota = static_cast<double>(training) / static_cast<double>(panel.count());
  for (size_t series = 0; series < panel.count(); ++series) {
    const size_t length = panel.length(series);
    const auto addIfSeen = [&](size_t known, size_t ahead, size_t stage) {
      if (known + ahead > length ||
          std::isnan(panel.target[panel.starts[series] + known + ahead - 1]))
        return;
      add(windows, series, known, ahead);
      windows.stages.push_back(static_cast<uint32_t>(stage));
    };
    const Random random(deriveSeed(seed, series));
    for (const auto& [known, ahead] :
         trainingWindows(length, panel.horizon, panel.season, quota, random)) {
      size_t stage = 0;
      while (stage < origins.size() && origins[stage][series] < static_cast<int64_t>(known + ahead))
        ++stage;
      addIfSeen(known, ahead, stage);
    }
    for (size_t backtest = 0; backtest < origins.size() && series % stride == 0; ++backtest) {
      const int32_t known = origins[backtest][series];
      for (size_t ahead = 1; ahead <= spacing && known >= 2; ++ahead)
        addIfSeen(known, ahead, origins.size() + 1 + backtest);
    }
  }
  return windows;
}

Windows futureWindows(const Panel& panel) {
  Windows windows;
  for (size_t series = 0; series < panel.count(); ++series) {
    for (size_t ahead = 1; ahead <= panel.horizon; ++ahead)
      add(windows, series, panel.length(series), ahead);
  }
  return windows;
}

}  // namespace foldrace::forecast
