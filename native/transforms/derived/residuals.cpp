#include "transforms/derived/residuals.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace foldrace {
namespace {

constexpr size_t kMostOutputs = 4;
constexpr size_t kMostFeatures = 64;
constexpr size_t kMostCategories = 32;
constexpr size_t kNumberBins = 8;
// In standard errors. Noise passes about once in 200 tries.
constexpr double kTelling = 4;

// Rows in ranges of about equal size. Missing values have a range of their own.
struct Bins {
  Bins(std::span<const double> values, size_t most) : sizes(most + 1) {
    std::vector<double> sorted;
    std::ranges::copy_if(values, std::back_inserter(sorted),
                         [](double value) { return !std::isnan(value); });
    std::ranges::sort(sorted);
    std::vector<double> edges = sorted;
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    if (edges.size() > most) {
      edges.resize(most);
      for (size_t bin = 0; bin < most; ++bin) edges[bin] = sorted[bin * sorted.size() / most];
    }
    for (const double value : values) {
      ofRow.push_back(std::isnan(value) ? 0
                                        : std::ranges::upper_bound(edges, value) - edges.begin());
      ++sizes[ofRow.back()];
    }
  }

  void removeMeans(std::vector<double>& residuals) const {
    std::vector<double> sums(sizes.size());
    for (size_t i = 0; i < ofRow.size(); ++i) sums[ofRow[i]] += residuals[i];
    for (size_t i = 0; i < ofRow.size(); ++i) residuals[i] -= sums[ofRow[i]] / sizes[ofRow[i]];
  }

  std::vector<size_t> ofRow;
  std::vector<double> sizes;
};

double sumOfSquares(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  return sum;
}

// Less their mean, and 0 where they are not finite.
std::vector<double> centred(std::span<const double> values) {
  std::vector<double> result;
  std::ranges::copy_if(values, std::back_inserter(result),
                       [](double value) { return std::isfinite(value); });
  const double mean = weightedMean(result, {});
  result.clear();
  for (const double value : values) result.push_back(std::isfinite(value) ? value - mean : 0);
  return result;
}

// Returns the line's slope.
double subtractLine(std::span<const double> centredValues, std::vector<double>& residuals) {
  const double squares = sumOfSquares(centredValues);
  if (!std::isnormal(squares)) return 0;
  double slope = 0;
  for (size_t i = 0; i < residuals.size(); ++i) slope += centredValues[i] * residuals[i] / squares;
  for (size_t i = 0; i < residuals.size(); ++i) residuals[i] -= slope * centredValues[i];
  return slope;
}

std::vector<double> cellsOf(const Feature& feature, Rows rows) {
  if (!feature.categorical) return rows.gather(feature.values);
  const std::vector<int32_t> codes = rows.gather(feature.codes);
  return {codes.begin(), codes.end()};
}

// A few wild targets would hide every effect.
void clipExtremes(std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  const double low = sorted[sorted.size() / 100];
  const double high = sorted[sorted.size() - 1 - sorted.size() / 100];
  const double reach = low < high ? high - low : HUGE_VAL;
  for (double& value : values) value = std::clamp(value, low - reach, high + reach);
  const double mean = weightedMean(values, {});
  for (double& value : values) value -= mean;
}

}  // namespace

Residuals::Residuals(const Table& table, const CrossFit& training, uint32_t leftOut) {
  const Rows rows = training.rows;
  if (rows.size() > kMostRows) return;
  for (size_t output = 0; output < std::min(training.outputs, kMostOutputs); ++output) {
    std::vector<double>& residuals = byOutput_.emplace_back(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) residuals[i] = training.targetsOf(i)[output];
    clipExtremes(residuals);
  }
  // Each feature takes some of the rows' freedom, and so some of any effect.
  const size_t features = std::min({table.features.size(), kMostFeatures, 1 + rows.size() / 32});
  std::vector<std::vector<double>> columns;
  for (size_t index = 0; index < features; ++index) {
    const Feature& feature = table.features[index];
    if (index == leftOut || feature.levels > kMostCategories) continue;
    std::vector<double> values = cellsOf(feature, rows);
    if (feature.categorical) {
      const Bins bins(values, kMostCategories + 1);
      for (std::vector<double>& residuals : byOutput_) bins.removeMeans(residuals);
    } else {
      columns.push_back(std::move(values));
    }
  }
  for (int sweep = 0; sweep < 3; ++sweep) {
    for (const std::vector<double>& values : columns) removeLine(values);
  }
  for (const std::vector<double>& values : columns) {
    const Bins bins(values, kNumberBins);
    for (std::vector<double>& residuals : byOutput_) bins.removeMeans(residuals);
  }
}

void Residuals::removeLine(std::span<const double> values) {
  for (std::vector<double>& residuals : byOutput_) subtractLine(centred(values), residuals);
}

std::optional<double> Residuals::steadySlope(std::span<const double> values, double period) const {
  constexpr size_t kParts = 8;
  constexpr double kMostStray = 0.04;
  if (byOutput_.size() != 1) return std::nullopt;
  std::vector<double> phases(values.size());
  for (size_t i = 0; period > 0 && i < values.size(); ++i) phases[i] = std::fmod(values[i], period);
  const Bins cycle(phases, 12);
  std::vector<double> left = byOutput_[0];
  std::vector<double> line = centred(values);
  cycle.removeMeans(left);
  cycle.removeMeans(line);
  const double total = sumOfSquares(left);
  const double slope = subtractLine(line, left);
  const double beside = sumOfSquares(left);
  Bins(values, kParts).removeMeans(left);
  const double chance = sumOfSquares(left) / static_cast<double>(values.size());
  const double stray = beside - sumOfSquares(left) - 2 * kParts * chance;
  const bool isSteady = total - beside > 100 * chance && stray < kMostStray * (total - beside);
  return isSteady ? std::optional(slope) : std::nullopt;
}

// One-way analysis of variance.
bool Residuals::varyWith(std::span<const double> values, size_t bins) const {
  if (byOutput_.empty()) return true;
  const Bins grouped(values, bins);
  const auto used = static_cast<double>(
      std::ranges::count_if(grouped.sizes, [](double size) { return size > 0; }));
  return used > 1 && std::ranges::any_of(byOutput_, [&](std::vector<double> residuals) {
           const double total = sumOfSquares(residuals);
           grouped.removeMeans(residuals);
           const double within = sumOfSquares(residuals);
           return (total - within) * (static_cast<double>(values.size()) - used) >
                  within * (used - 1 + kTelling * std::sqrt(2 * (used - 1)));
         });
}

bool isRedundant(const Table& table, Rows rows, uint32_t feature) {
  constexpr size_t kSampledRows = 2048;
  constexpr double kLeftShare = 0.02;
  std::vector<uint32_t> list;
  for (size_t i = 0; i < rows.size(); i += 1 + rows.size() / kSampledRows)
    list.push_back(static_cast<uint32_t>(rows[i]));
  const Rows sample(list);
  std::vector<double> left = centred(cellsOf(table.features[feature], sample));
  const double total = sumOfSquares(left);
  for (int sweep = 0; sweep < 8; ++sweep) {
    for (size_t index = 0; index < table.features.size(); ++index) {
      const Feature& other = table.features[index];
      if (index == feature || other.levels > kMostCategories) continue;
      const std::vector<double> values = cellsOf(other, sample);
      if (other.categorical) {
        Bins(values, kMostCategories + 1).removeMeans(left);
      } else {
        subtractLine(centred(values), left);
      }
    }
  }
  return sumOfSquares(left) < kLeftShare * total;
}

}  // namespace foldrace
