#include "forecast/lags.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "algebra/functions.h"
#include "forecast/decomposition.h"

namespace foldrace::forecast {
namespace {

constexpr double kFarthest = 25;

// Means over any run of periods.
class RunningMean {
 public:
  template <class Value>
  RunningMean(size_t count, const Value& valueAt) : sums_(count + 1), counts_(count + 1) {
    for (size_t t = 0; t < count; ++t) {
      const double value = valueAt(t);
      sums_[t + 1] = sums_[t] + (std::isfinite(value) ? value : 0);
      counts_[t + 1] = counts_[t] + (std::isfinite(value) ? 1 : 0);
    }
  }

  // Of up to `most` periods before `end`. NaN where none has a value.
  double before(size_t end, size_t most = SIZE_MAX) const {
    const size_t begin = end - std::min(end, most);
    return (sums_[end] - sums_[begin]) / (counts_[end] - counts_[begin]);
  }

 private:
  std::vector<double> sums_;
  std::vector<double> counts_;
};

// The latest known period at the same place in the season as `period`, or `further` seasons before
// that.
ptrdiff_t aligned(size_t known, size_t period, size_t season, size_t further = 0) {
  return static_cast<ptrdiff_t>(period) -
         static_cast<ptrdiff_t>(((period - known) / season + 1 + further) * season);
}

enum class Seasonality : uint8_t { kNone, kAdded, kMultiplied };

// Exponential smoothing with fixed weights, so that one pass gives its forecast from every origin.
class Smoother {
 public:
  Smoother(Series y, const RunningMean& means, size_t season, Seasonality kind, double alpha,
           double gamma)
      : season_(season),
        kind_(season > 1 ? kind : Seasonality::kNone),
        levels_(y.size()),
        indices_(y.size()) {
    const auto indexOf = [&](size_t t, double level) {
      if (kind_ == Seasonality::kAdded) return y[t] - level;
      return level > 0 ? std::clamp(y[t] / level, 0.05, 20.0) : 1;
    };
    for (size_t t = 0; t < y.size(); ++t) {
      const double mean = means.before(t + 1, season);
      if (kind_ != Seasonality::kNone && t < season) {
        levels_[t] = mean;
        for (size_t first = 0; t + 1 == season && first < season; ++first)
          indices_[first] = indexOf(first, mean);
        continue;
      }
      double adjusted = y[t];
      if (kind_ != Seasonality::kNone) {
        const double index = indices_[t - season];
        const size_t seasons = t / season + 1;
        indices_[t] =
            index + std::max(gamma, 1 / static_cast<double>(seasons)) * (indexOf(t, mean) - index);
        adjusted = kind_ == Seasonality::kAdded ? y[t] - index : y[t] / index;
      }
      const double last = t > 0 ? levels_[t - 1] : adjusted;
      levels_[t] = last + std::max(alpha, 1 / static_cast<double>(t + 1)) * (adjusted - last);
    }
  }

  double level(size_t known) const { return levels_[known - 1]; }
  double forecast(size_t known, size_t period) const {
    if (kind_ == Seasonality::kNone || known < season_) return level(known);
    const double index = indices_[aligned(known, period, season_)];
    return kind_ == Seasonality::kAdded ? level(known) + index : level(known) * index;
  }

 private:
  size_t season_;
  Seasonality kind_;
  std::vector<double> levels_;
  std::vector<double> indices_;
};

class SeriesLags {
 public:
  SeriesLags(const Panel& panel, size_t series)
      : panel_(panel),
        start_(panel.starts[series]),
        season_(panel.season),
        recent_(std::max<size_t>(2 * season_, 8)),
        y_(panel.filled(series)),
        means_(y_.size(), [&](size_t t) { return y_[t]; }),
        zeros_(y_.size(), [&](size_t t) { return y_[t] == 0 ? 1.0 : 0.0; }),
        negatives_(y_.size(), [&](size_t t) { return y_[t] < 0 ? 1.0 : 0.0; }),
        changes_(y_.size(), [&](size_t t) { return changeAt(t, 1); }),
        seasonalChanges_(y_.size(), [&](size_t t) { return changeAt(t, season_); }),
        longChanges_(y_.size(), [&](size_t t) { return changeAt(t, panel.longSeason); }) {
    using enum Seasonality;
    // The first gives the base.
    for (const double alpha : {0.4, 0.08, 0.95})
      smoothers_.emplace_back(y_, means_, season_, kAdded, alpha, 0.15);
    smoothers_.emplace_back(y_, means_, season_, kNone, season_ > 1 ? 0.2 : 0.7, 0);
    if (season_ > 1) smoothers_.emplace_back(y_, means_, season_, kMultiplied, 0.3, 0.15);
    if (season_ > 1) smoothers_.emplace_back(y_, means_, season_, kAdded, 0.15, 0.5);
    if (panel.longSeason > 0)
      smoothers_.emplace_back(y_, means_, panel.longSeason, kAdded, 0.1, 0.4);
    const size_t reach = (panel.horizon + 2) / 3;
    for (const Smoother& smoother : smoothers_) {
      misses_.emplace_back(y_.size(), [&](size_t t) {
        return t >= reach ? std::abs(y_[t] - smoother.forecast(t + 1 - reach, t)) : NAN;
      });
    }
    for (const SharedSpan<double>& column : panel.known) {
      const auto valueAt = [&](size_t t) { return column[start_ + t]; };
      const RunningMean& means = knownMeans_.emplace_back(y_.size(), valueAt);
      knownSpreads_.emplace_back(
          y_.size(), [&](size_t t) { return std::abs(valueAt(t) - means.before(t + 1, recent_)); });
    }
  }

  // Sets all of a window's entries in `table` but the features, which it gives.
  std::vector<double> describe(size_t known, size_t ahead, LagTable& table, size_t row) {
    known_ = known;
    period_ = known + ahead - 1;
    const double floor = negatives_.before(known) > 0 ? -HUGE_VAL : 0;
    base_ = std::max(floor, smoothers_[0].forecast(known, period_));
    const double scale = scaleAt(known);
    inverse_ = scale > 0 ? 1 / scale : 0;
    if (scale == 0) base_ = y_[known - 1];
    const double actual = panel_.target[start_ + period_];
    table.base[row] = base_;
    table.scale[row] = scale;
    table.inverseScale[row] = inverse_;
    table.floor[row] = floor;
    table.target[row] = scale > 0 || actual == base_ ? (actual - base_) * inverse_ : NAN;

    features_ = {static_cast<double>(ahead), portableLog(static_cast<double>(known))};
    addSmoothers();
    addLevels(static_cast<double>(ahead));
    if (season_ > 1) addSeason(season_, 3);
    if (panel_.longSeason > 0) addSeason(panel_.longSeason, 2);
    addKnown();
    return features_;
  }

 private:
  double at(ptrdiff_t t) const {
    return t >= 0 && t < static_cast<ptrdiff_t>(known_) ? y_[t] : NAN;
  }
  double meanBefore(ptrdiff_t end, size_t most) const {
    return end > 0 ? means_.before(end, most) : NAN;
  }
  double changeAt(size_t t, size_t lag) const {
    const bool isSeen = lag > 0 && t >= lag;
    return isSeen ? std::abs(panel_.target[start_ + t] - y_[t - lag]) : NAN;
  }

  double scaleAt(size_t known) const {
    const double seasonal = known >= season_ + 3 ? seasonalChanges_.before(known) : 0;
    // What is left of an exact repeat is rounding.
    const double plain = changes_.before(known);
    if (seasonal > 1e-6 * plain) return seasonal;
    if (plain > 0) return plain;
    // So few values cannot show that a series is constant.
    if (known >= 4) return 0;
    return y_[known - 1] == 0 ? 1 : 0.2 * std::abs(y_[known - 1]);
  }

  void addSize(double size) {
    features_.push_back(std::clamp(size * inverse_, -kFarthest, kFarthest));
  }
  void addForecast(double value) { addSize(value - base_); }

  void addSmoothers() {
    for (size_t k = 0; k < smoothers_.size(); ++k) {
      if (k > 0) addForecast(smoothers_[k].forecast(known_, period_));
      addSize(misses_[k].before(known_, 3 * recent_));
    }
    for (size_t back = 1; back <= 3; ++back) {
      const bool isThere = known_ > back;
      addSize(isThere ? y_[known_ - back] - smoothers_[0].forecast(known_ - back, known_ - back)
                      : NAN);
    }
  }

  void addLevels(double ahead) {
    const auto known = static_cast<ptrdiff_t>(known_);
    const double level = smoothers_[0].level(known_);
    addForecast(0);
    addForecast(y_[known_ - 1]);
    addForecast(medianOf({y_.begin() + known - std::min<ptrdiff_t>(known, 9), y_.begin() + known}));
    addSize(means_.before(known_, recent_) - level);
    addSize(means_.before(known_) - level);
    // Where each slope, over a short, a middling and the whole span, would lead.
    for (const size_t wanted :
         {std::max<size_t>(season_, 2), 3 * std::max<size_t>(season_, 2), known_}) {
      const size_t span = std::min(wanted, known_ - std::min(known_, season_));
      const double rise = means_.before(known_, season_) -
                          meanBefore(known - static_cast<ptrdiff_t>(span), season_);
      addSize(ahead * rise / static_cast<double>(span));
    }
    addSize(seasonalChanges_.before(known_, recent_));
    addSize(changes_.before(known_, recent_));
    features_.push_back(zeros_.before(known_, recent_));
    features_.push_back(zeros_.before(known_));
    features_.push_back(portableLog(1 + std::abs(level) * inverse_));
  }

  void addSeason(size_t season, size_t repeats) {
    const auto known = static_cast<ptrdiff_t>(known_);
    const size_t width = season == season_ ? season : recent_;
    std::vector<double> same;
    for (size_t further = 0; further < 7; ++further) {
      const ptrdiff_t then = aligned(known_, period_, season, further);
      if (then >= 0) same.push_back(y_[then]);
      if (further >= repeats) continue;
      // As it was then, and moved by how far the series has moved since.
      const ptrdiff_t originThen = known - (static_cast<ptrdiff_t>(period_) - then);
      addForecast(at(then));
      addForecast(at(then) + means_.before(known_, width) - meanBefore(originThen, width));
      if (further > 0) continue;
      addForecast(at(then) + y_[known_ - 1] - at(originThen - 1));
      addSize(at(then - 1) - at(then));
      addSize(at(then + 1) - at(then));
      // How unusual that period was, which shows a holiday.
      if (season != season_)
        addSize(then > 0 ? y_[then] - smoothers_[0].forecast(then, then) : NAN);
    }
    addForecast(same.empty() ? NAN : medianOf(same));
    if (season != season_) addSize(longChanges_.before(known_));
  }

  void addKnown() {
    for (size_t k = 0; k < knownMeans_.size(); ++k) {
      const double* column = &panel_.known[k][start_];
      const double spread = knownSpreads_[k].before(known_);
      const ptrdiff_t then = aligned(known_, period_, season_);
      for (const double usual : {knownMeans_[k].before(known_, 3), then >= 0 ? column[then] : NAN})
        features_.push_back(
            spread > 0 ? std::clamp((column[period_] - usual) / spread, -kFarthest, kFarthest) : 0);
    }
  }

  const Panel& panel_;
  size_t start_;
  size_t season_;
  size_t recent_;
  std::vector<double> y_;
  RunningMean means_, zeros_, negatives_, changes_, seasonalChanges_, longChanges_;
  std::vector<Smoother> smoothers_;
  std::vector<RunningMean> misses_, knownMeans_, knownSpreads_;

  // Of the window that is being described.
  size_t known_ = 0;
  size_t period_ = 0;
  double base_ = 0;
  double inverse_ = 0;
  std::vector<double> features_;
};

}  // namespace

LagTable lagTable(Context& context, const Panel& panel, const Windows& windows) {
  const std::vector<double> column(windows.size());
  LagTable table{{}, column, column, column, column, column};
  if (windows.size() == 0) return table;
  const size_t width = SeriesLags(panel, windows.series[0]).describe(1, 1, table, 0).size();
  while (table.features.size() < width) table.features.emplace_back(windows.size());
  windows.eachSeries(context, [&](size_t series, size_t begin, size_t end) {
    SeriesLags lags(panel, series);
    for (size_t row = begin; row < end; ++row) {
      const std::vector<double> features =
          lags.describe(windows.known[row], windows.ahead[row], table, row);
      for (size_t j = 0; j < width; ++j) table.features[j][row] = features[j];
    }
  });
  return table;
}

}  // namespace foldrace::forecast
