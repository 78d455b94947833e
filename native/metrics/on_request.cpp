#include "metrics/on_request.h"

#include <algorithm>
#include <cmath>

#include "algebra/functions.h"
#include "base/error.h"
#include "data/table.h"
#include "metrics/curves.h"

namespace foldrace::metrics {
namespace {

double squaredLogError(double actual, double guess) {
  if (actual <= -1) return kUndefined;
  if (guess <= -1) return HUGE_VAL;
  const double error = portableLog((1 + guess) / (1 + actual));
  return error * error;
}

double poissonDeviance(double actual, double guess) {
  if (actual < 0) return kUndefined;
  if (guess < 0 || (guess == 0 && actual > 0)) return HUGE_VAL;
  return 2 * ((actual > 0 ? actual * portableLog(actual / guess) : 0) - actual + guess);
}

}  // namespace

double scoreErrors(const std::string& name, const Truth& truth, std::span<const double> predicted,
                   double quantile) {
  refuseNaN(predicted, 1);
  const auto mean = [&](const auto& term) {
    double sum = 0;
    for (size_t row = 0; row < predicted.size(); ++row) {
      const double weight = weightAt(truth.weights, row);
      if (weight > 0) sum += weight * term(truth.values[row], predicted[row]);
    }
    return sum / totalWeight(truth.weights, predicted.size());
  };
  if (name == "meanError") return mean([](double y, double p) { return p - y; });
  if (name == "mape")
    return mean([](double y, double p) { return y != 0 ? std::abs((p - y) / y) : kUndefined; });
  if (name == "smape") {
    return mean([](double y, double p) {
      return y != p ? 2 * std::abs(p - y) / (std::abs(y) + std::abs(p)) : 0;
    });
  }
  if (name == "wape") {
    const double size = mean([](double y, double) { return std::abs(y); });
    return size > 0 ? mean([](double y, double p) { return std::abs(p - y); }) / size : kUndefined;
  }
  if (name == "rmsle") return std::sqrt(mean(squaredLogError));
  if (name == "pinball")
    return mean([=](double y, double p) { return (y - p) * (y > p ? quantile : quantile - 1); });
  if (name == "poissonDeviance") return mean(poissonDeviance);
  throw Error("INTERNAL", "Unknown metric '" + name + "'.");
}

TopShares scoreTop(const Truth& truth, std::span<const double> positiveScores, double k) {
  if (positiveScores.empty()) return {kUndefined, kUndefined};
  Context alone(1);
  const auto mark = markEqual(truth.labels.data(), static_cast<int32_t>(truth.positive));
  const Curve totals = runningTotals(alone, {mark, positiveScores, truth.weights});
  const auto weightTo = [&](size_t point) { return totals.x[point] + totals.y[point]; };
  const double all = weightTo(totals.x.size() - 1);
  if (all == 0) return {kUndefined, kUndefined};
  const double wanted = k < 1 ? k * all : std::min(k, all);
  size_t point = 1;
  while (weightTo(point) < wanted) ++point;
  const double share = (wanted - weightTo(point - 1)) / (weightTo(point) - weightTo(point - 1));
  const double precision = std::lerp(totals.y[point - 1], totals.y[point], share) / wanted;
  return {precision, precision / (totals.y.back() / all)};
}

}  // namespace foldrace::metrics
