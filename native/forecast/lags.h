#pragma once

// The transform that lets one model learn from all series: a row of features for each window, from
// the periods that are known there. A value is a distance from a simple forecast, the `base`, in
// units of the series' usual seasonal change, the `scale`. The mean absolute error of the scaled
// target is therefore the MASE. Saved forecasters depend on every detail of this.

#include "forecast/panel.h"

namespace foldrace::forecast {

struct LagTable {
  std::vector<Buffer<double>> features;
  std::vector<double> base;
  // 0 where a series never changed. Then so is its inverse.
  std::vector<double> scale;
  std::vector<double> inverseScale;
  // 0 where no known value is negative, and else -∞.
  std::vector<double> floor;
  // Scaled. NaN where it is unknown, or is the first change of a series.
  std::vector<double> target;
};

LagTable lagTable(Context& context, const Panel& panel, const Windows& windows);

}  // namespace foldrace::forecast
