// Sorted by a feature that gives the target away, neighbouring rows have like targets. That is
// tested on a shuffled sample, with classes in equal numbers so that a rare one counts in full.

#include "engine/leaks.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.h"

namespace foldrace {
namespace {

constexpr size_t kSampleRows = 512;
constexpr size_t kFewestRows = 30;
// Neighbours may differ by at most this share of what rows at random differ by.
constexpr double kMostClassDifference = 0.04;
constexpr double kMostRankDifference = 0.005;

struct Sampled {
  size_t row;
  double target;  // a class, or a rank
  double key = 0;
};

std::vector<Sampled> sampleRows(const Dataset& data) {
  Random random(0);
  const size_t strata = std::max<size_t>(data.classes, 1);
  const size_t quota = std::max<size_t>(kSampleRows / strata, 16);
  std::vector<double> counts(strata, data.classes > 0 ? 0 : static_cast<double>(data.rows));
  for (const int32_t label : data.labels) ++counts[label];
  std::vector<Sampled> sample;
  std::vector<double> rates(strata);
  std::ranges::transform(counts, rates.begin(),
                         [&](double count) { return static_cast<double>(quota) / count; });
  for (size_t row = 0; row < data.rows; ++row) {
    const size_t stratum = data.classes > 0 ? data.labels[row] : 0;
    if (random.uniform() >= rates[stratum]) continue;
    sample.push_back({row, data.classes > 0 ? data.labels[row] : data.values[row]});
  }
  if (data.classes == 0) {
    std::vector<double> sorted(sample.size());
    std::ranges::transform(sample, sorted.begin(), &Sampled::target);
    std::ranges::sort(sorted);
    for (Sampled& each : sample) {
      const auto ties = std::ranges::equal_range(sorted, each.target);
      each.target =
          static_cast<double>((ties.begin() - sorted.begin()) + (ties.end() - sorted.begin()));
    }
  }
  random.shuffle(sample);
  return sample;
}

double neighbourDifference(const Dataset& data, const std::vector<Sampled>& sample) {
  double total = 0;
  for (size_t i = 1; i < sample.size(); ++i) {
    const double difference = sample[i].target - sample[i - 1].target;
    total += data.classes > 0 ? std::min(std::abs(difference), 1.0) : difference * difference;
  }
  return total;
}

std::vector<Sampled> sortedBy(const Feature& feature, std::span<const Sampled> sample) {
  std::vector<Sampled> sorted(sample.begin(), sample.end());
  for (Sampled& each : sorted) {
    const double value = feature.categorical ? feature.codes[each.row] : feature.values[each.row];
    each.key = std::isnan(value) ? -HUGE_VAL : value;
  }
  std::ranges::stable_sort(sorted, {}, &Sampled::key);
  return sorted;
}

// More rows never shorten the path through their classes, so a few clear most numeric features.
bool isClearedByFew(const Dataset& data, const Feature& feature, std::span<const Sampled> sample,
                    double allowed) {
  constexpr size_t kFewRows = 48;
  return data.classes > 0 && !feature.categorical && sample.size() > kFewRows &&
         neighbourDifference(data, sortedBy(feature, sample.first(kFewRows))) >= allowed;
}

}  // namespace

std::vector<size_t> findLeaks(Context& context, const Dataset& data) {
  const std::vector<Sampled> sample = sampleRows(data);
  if (sample.size() < kFewestRows) return {};
  const double atRandom = neighbourDifference(data, sample);
  // Even a perfect feature passes once from each class to the next.
  const double unavoidable = data.classes > 0 ? static_cast<double>(data.classes - 1) : 0;
  if (atRandom < 8 * unavoidable) return {};
  const double allowed =
      unavoidable + atRandom * (data.classes > 0 ? kMostClassDifference : kMostRankDifference);

  std::vector<uint8_t> leaks(data.features.size());
  context.parallelFor(leaks.size(), [&](size_t index) {
    const Feature& feature = data.features[index];
    if (isClearedByFew(data, feature, sample, allowed)) return;
    std::vector<Sampled> sorted = sortedBy(feature, sample);
    if (feature.categorical) {
      // Categories have no order, so they take that of their first rows' targets.
      for (size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
        const double code = sorted[begin].key;
        while (end < sorted.size() && sorted[end].key == code)
          sorted[end++].key = sorted[begin].target;
        if (end - begin < 4)
          std::for_each(&sorted[begin], &sorted[end - 1] + 1, [](Sampled& each) { each.key = -1; });
      }
      std::ranges::stable_sort(sorted, {}, &Sampled::key);
    }
    leaks[index] = neighbourDifference(data, sorted) < allowed ? 1 : 0;
  });
  std::vector<size_t> found;
  for (size_t index = 0; index < leaks.size(); ++index) {
    if (leaks[index] != 0) found.push_back(index);
  }
  return found;
}

}  // namespace foldrace
