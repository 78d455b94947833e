#pragma once

#include <span>
#include <vector>

#include "base/buffer.h"
#include "base/context.h"

namespace foldrace::forecast {

// Many series, end to end. Each has a place for every period from its first to its last, and then
// for `horizon` more. A period without a value holds NaN.
struct Panel {
  SharedSpan<uint32_t> starts;
  SharedSpan<double> target;
  std::vector<SharedSpan<double>> known;  // numbers that are known ahead
  size_t horizon = 1;
  size_t season = 1;
  size_t longSeason = 0;  // or 0 for none

  size_t count() const { return starts.size() - 1; }
  size_t length(size_t series) const { return starts[series + 1] - starts[series] - horizon; }
  // A gap takes the value of a season earlier, or else the last one, and so never a later one.
  std::vector<double> filled(size_t series) const;
};

// Each window is one forecast: of a series whose first `known` periods are known, `ahead` periods
// on. They are in order of series.
struct Windows {
  std::vector<uint32_t> series;
  std::vector<uint32_t> known;
  std::vector<uint32_t> ahead;

  size_t size() const { return series.size(); }
  // Calls body(series, begin, end) for the windows of each series, on any thread.
  void eachSeries(Context& context, const std::function<void(size_t, size_t, size_t)>& body) const;
};

// The lag at which the series, less their values `base` periods earlier, clearly repeat. It is a
// multiple of `base`, or 0 where there is none.
size_t findSeason(Context& context, const Panel& panel, size_t base);

}  // namespace foldrace::forecast
