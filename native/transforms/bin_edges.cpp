#include "transforms/bin_edges.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>

#include "base/random.h"
#include "base/sort.h"
#include "transforms/binner.h"

namespace foldrace {
namespace {

constexpr size_t kSampleRows = 32768;
// Edges follow the quantiles, but for this share, which follows the distance between values.
// Without it, one bin would hold all of a long tail.
constexpr double kDistanceShare = 0.2;

struct Distinct {
  std::vector<double> values;
  std::vector<uint32_t> counts;
};

// One row from each of kSampleRows equal stretches, at a random place so that no period aliases.
std::vector<double> sampleValues(const Feature& feature, Rows rows) {
  const size_t size = std::min(rows.size(), kSampleRows);
  const double stretch = static_cast<double>(rows.size()) / static_cast<double>(size);
  std::vector<double> sample(size);
  Random random(0);
  size_t kept = 0;
  for (size_t i = 0; i < size; ++i) {
    const size_t place =
        size == rows.size()
            ? i
            : static_cast<size_t>((static_cast<double>(i) + random.uniform()) * stretch);
    const double value = feature.values[rows[std::min(place, rows.size() - 1)]];
    sample[kept] = value;
    kept += std::isnan(value) ? 0 : 1;
  }
  sample.resize(kept);
  return sample;
}

Distinct countDistinct(std::vector<double> sample) {
  sortNumbers(sample);
  std::vector<uint32_t> counts(sample.size());
  size_t last = 0;
  for (const double value : sample) {
    last += value != sample[last] ? 1 : 0;
    sample[last] = value;
    ++counts[last];
  }
  sample.resize(std::min(sample.size(), last + 1));
  counts.resize(sample.size());
  return {std::move(sample), std::move(counts)};
}

// Adds values that the sample missed, so that a rare value of a coarse column keeps its own bin.
void addUnsampled(const Feature& feature, Rows rows, const Distinct& seen,
                  std::vector<double>& sample) {
  constexpr size_t kBlock = 1024;
  std::vector<double> table = seen.values;
  table.resize(kValueBins + 1, HUGE_VAL);
  double scratch[kBlock];
  uint8_t bins[kBlock];
  for (size_t begin = 0; begin < rows.size() && sample.size() < 2 * kSampleRows; begin += kBlock) {
    const Rows block = rows.slice(begin, std::min(rows.size(), begin + kBlock));
    const double* values = block.read(feature.values, scratch);
    binKernels().assign(values, block.size(), table.data(), seen.values.size(), bins);
    for (size_t i = 0; i < block.size(); ++i) {
      const double value = values[i];
      if (!std::isnan(value) && table[static_cast<uint8_t>(bins[i] - 1)] != value)
        sample.push_back(value);
    }
  }
}

double finite(double value) { return std::clamp(value, -DBL_MAX, DBL_MAX); }

// How much each boundary between neighbouring values deserves an edge.
std::vector<double> boundaryClaims(const Distinct& distinct) {
  const auto& [values, counts] = distinct;
  const double rows = std::accumulate(counts.begin(), counts.end(), 0.0);
  const double halfRange = finite(values.back()) / 2 - finite(values.front()) / 2;
  const double perRow = (1 - kDistanceShare) / (2 * rows);
  const double perDistance = kDistanceShare / std::max(halfRange, DBL_MIN);
  std::vector<double> claims(values.size() - 1);
  for (size_t i = 0; i < claims.size(); ++i) {
    const double halfGap = finite(values[i + 1]) / 2 - finite(values[i]) / 2;
    claims[i] = (counts[i] + counts[i + 1]) * perRow + halfGap * perDistance;
  }
  return claims;
}

// Systematic sampling in proportion to the claims, those above `price` being certain.
std::vector<size_t> chooseBoundaries(const Distinct& distinct, double phase) {
  constexpr size_t kEdges = kValueBins - 1;
  std::vector<size_t> chosen;
  if (distinct.values.size() <= kValueBins) {
    chosen.resize(distinct.values.size() - 1);
    std::iota(chosen.begin(), chosen.end(), 0);
    return chosen;
  }
  const std::vector<double> claims = boundaryClaims(distinct);
  double price = HUGE_VAL;
  for (size_t before = SIZE_MAX;;) {
    size_t certain = 0;
    double rest = 0;
    for (const double claim : claims) {
      certain += claim > price ? 1 : 0;
      rest += claim > price ? 0 : claim;
    }
    if (certain >= kEdges || (before != SIZE_MAX && certain <= before)) break;
    before = certain;
    price = rest / static_cast<double>(kEdges - certain);
  }
  double credit = price * phase;
  for (size_t i = 0; i < claims.size() && chosen.size() < kEdges; ++i) {
    if (claims[i] < price) {
      credit += claims[i];
      if (credit < price) continue;
      credit -= price;
    }
    chosen.push_back(i);
  }
  return chosen;
}

// Each bin is one step further than its middle value alone would put it, so that no two coincide.
std::vector<int16_t> positionsOf(const std::vector<double>& middles) {
  constexpr double kSteps = UINT16_MAX - kValueBins;
  const double halfRange = std::max(middles.back() / 2 - middles[0] / 2, DBL_MIN);
  std::vector<int16_t> positions(kValueBins + 1, INT16_MAX);
  positions[0] = kMissingPosition;
  for (size_t i = 0; i < middles.size(); ++i) {
    const auto steps = static_cast<size_t>((middles[i] / 2 - middles[0] / 2) / halfRange * kSteps);
    positions[i + 1] = static_cast<int16_t>(kMissingPosition + static_cast<int>(steps + i + 1));
  }
  return positions;
}

}  // namespace

BinEdges findBinEdges(const Feature& feature, Rows rows, double phase) {
  Distinct distinct = countDistinct(sampleValues(feature, rows));
  if (rows.size() > kSampleRows && distinct.values.size() < kValueBins) {
    std::vector<double> sample = sampleValues(feature, rows);
    const size_t sampled = sample.size();
    addUnsampled(feature, rows, distinct, sample);
    if (sample.size() > sampled) distinct = countDistinct(std::move(sample));
  }
  const std::vector<double>& values = distinct.values;
  if (values.empty()) return {{}, positionsOf({0})};
  BinEdges result;
  std::vector<double> middles;
  size_t first = 0;
  for (const size_t last : chooseBoundaries(distinct, phase)) {
    const double midway = finite(values[last]) / 2 + finite(values[last + 1]) / 2;
    result.edges.push_back(midway >= values[last] && midway < values[last + 1] ? midway
                                                                               : values[last]);
    middles.push_back(finite(values[(first + last) / 2]));
    first = last + 1;
  }
  middles.push_back(finite(values[(first + values.size() - 1) / 2]));
  result.positions = positionsOf(middles);
  return result;
}

}  // namespace foldrace
