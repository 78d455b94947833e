#pragma once

// From a table's rows to places in a panel, and from a panel to the windows that are forecast.

#include <string>

#include "forecast/panel.h"

namespace foldrace::forecast {

// Each row's place, or -1 where it has no series or lies outside it.
std::vector<int32_t> placesOf(std::span<const uint32_t> starts,
                              std::span<const double> firstPeriods, std::span<const int32_t> series,
                              std::span<const double> periods);

// For each place below `size`: the "sum", "mean", "min", "max" or "last" of its values, or NaN.
std::vector<double> aggregate(std::span<const int32_t> places, std::span<const double> values,
                              size_t size, const std::string& how);

struct StagedWindows : Windows {
  // Of a training window: the first backtest that may learn from it, which is their count where
  // none may. Of the test window of a backtest: that count plus one, plus the backtest's number.
  std::vector<uint32_t> stages;
};

// `origins[backtest][series]` periods are known in each backtest, from the earliest, and the
// `spacing` after them are tested. Only every `stride`th series is. About `training` windows are
// drawn, alike from each series and more from its later periods.
StagedWindows drawWindows(const Panel& panel, const std::vector<std::vector<int32_t>>& origins,
                          size_t spacing, size_t stride, size_t training, uint64_t seed);

// Every step of the horizon, after the end of each series.
Windows futureWindows(const Panel& panel);

}  // namespace foldrace::forecast
