#include "transforms/derived/cross_fit.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>

namespace foldrace {
namespace {

std::vector<int32_t> commonestClasses(size_t classes, std::span<const int32_t> labels) {
  if (classes == 2) return {1};
  std::vector<size_t> counts(classes);
  for (const int32_t label : labels) ++counts[label];
  std::vector<int32_t> order(classes);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](int32_t a, int32_t b) { return counts[a] > counts[b]; });
  order.resize(std::min(classes, CrossFit::kMostOutputs));
  std::ranges::sort(order);
  return order;
}

}  // namespace

CrossFit::CrossFit(Rows rows, size_t classes, std::span<const int32_t> labels,
                   std::span<const double> values, std::span<const double> rowWeights,
                   std::vector<uint8_t> folds, RowLink link)
    : rows(rows), folds(std::move(folds)), link(link), weights(rows.size()) {
  const auto count = static_cast<double>(rows.size());
  const double total = totalWeight(rowWeights, rows.size());
  for (size_t i = 0; i < rows.size(); ++i) weights[i] = weightAt(rowWeights, i) / total * count;

  if (classes > 0) {
    const std::vector<int32_t> chosen = commonestClasses(classes, labels);
    outputs = chosen.size();
    for (const int32_t label : labels) {
      for (const int32_t each : chosen) targets.push_back(label == each ? 1 : 0);
    }
  } else {
    // Dividing by the largest first keeps the squares finite.
    unit = DBL_MIN;
    for (const double value : values) unit = std::max(unit, std::abs(value));
    for (const double value : values) targets.push_back(value / unit);
  }
  for (size_t k = 0; k < outputs; ++k) {
    double mean = 0;
    for (size_t i = 0; i < rows.size(); ++i) mean += weights[i] * targets[i * outputs + k] / count;
    for (size_t i = 0; i < rows.size(); ++i) targets[i * outputs + k] -= mean;
  }
  if (classes > 0) return;
  double variance = 0;
  for (size_t i = 0; i < rows.size(); ++i) variance += weights[i] * targets[i] * targets[i] / count;
  for (double& target : targets) target = variance > 1e-30 ? target / std::sqrt(variance) : 0;
  unit *= std::sqrt(variance);
}

CrossFit sampleOf(const CrossFit& all, size_t most, std::vector<uint32_t>& rows) {
  const size_t step = (all.rows.size() + most - 1) / most;
  CrossFit sample;
  sample.link = all.link;
  sample.outputs = all.outputs;
  for (size_t i = 0; i < all.rows.size(); i += step) {
    rows.push_back(static_cast<uint32_t>(all.rows[i]));
    sample.folds.push_back(all.folds[i]);
    sample.weights.push_back(all.weights[i]);
    sample.targets.insert(sample.targets.end(), all.targetsOf(i), all.targetsOf(i) + all.outputs);
  }
  sample.rows = Rows(rows);
  return sample;
}

}  // namespace foldrace
