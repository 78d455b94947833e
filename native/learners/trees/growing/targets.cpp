#include "learners/trees/growing/targets.h"

#include <algorithm>
#include <vector>

namespace foldrace::trees {

double typicalValue(std::span<const double> values) {
  std::vector<double> sample;
  for (size_t i = 0; i < values.size(); i += values.size() / 1024 + 1) sample.push_back(values[i]);
  const auto middle = sample.begin() + static_cast<ptrdiff_t>(sample.size() / 2);
  std::nth_element(sample.begin(), middle, sample.end());
  return *middle;
}

Targets::Targets(const Fold& fold, std::span<const double> weights)
    : fold_(fold),
      isCounted_(fold.classes == 2 && weights.empty() && fold.train.size() <= Counts::kMostRows),
      cells_(isCounted_ ? kCountsOfKind.size() : fold.train.size()) {
  constexpr double kHeadroom = kMostRepeats + 1;
  const size_t rows = fold.train.size();
  fixed_ = FixedPoint(rows, 1, totalWeight(weights, rows) * kHeadroom);
  // No row may round to nothing.
  const auto weightOf = [&](size_t row) {
    return std::max<int64_t>(1, static_cast<int64_t>(weightAt(weights, row) * fixed_.weightScale));
  };
  if (fold.classes > 0) fixed_.sumScale = fixed_.weightScale;
  if (isCounted_) {
    for (size_t kind = 0; kind < cells_.size(); ++kind)
      cells_[kind] = kCountsOfKind[kind].toCell(fixed_);
    return;
  }
  if (fold.classes > 0) {
    for (size_t row = 0; row < rows; ++row) {
      const int64_t weight = weightOf(row);
      cells_[row] = {fold.labels[row] == 1 ? weight : 0, fixed_.packRow(weight)};
    }
    return;
  }
  centre_ = typicalValue(fold.values);
  const auto weighted = [&](size_t row) {
    return (fold.values[row] - centre_) * (static_cast<double>(weightOf(row)) / fixed_.weightScale);
  };
  double total = 0;
  for (size_t row = 0; row < rows; ++row) total += std::abs(weighted(row));
  fixed_.sumScale = FixedPoint::scaleFor(total, 61) / kHeadroom;
  for (size_t row = 0; row < rows; ++row) {
    cells_[row] = {static_cast<int64_t>(weighted(row) * fixed_.sumScale),
                   fixed_.packRow(weightOf(row))};
  }
}

}  // namespace foldrace::trees
