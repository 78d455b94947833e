// Which pairs are worth making. Each is cut into a few ranges, and scored by how much the ranges'
// means explain of what a rough additive model of the single columns leaves of the target.
#include <algorithm>
#include <cmath>

#include "transforms/pairs.h"

namespace foldrace {
namespace {

constexpr size_t kMostRows = 6000;
constexpr size_t kMostSources = 64;
constexpr size_t kMostNumbers = 14;
constexpr size_t kMostLevels = 2000;
constexpr size_t kKeptOfEachPair = 2;
// A pair also saves cuts where it only adds up what its numbers say, so that counts a little.
constexpr double kShareOfPlainGain = 0.25;

// Rows in a few groups: a number's ranges of about equal size, or a column's categories.
struct Groups {
  static constexpr size_t kRanges = 12;

  explicit Groups(std::span<const double> values) : ofRow(values.size()), count(kRanges + 1) {
    std::vector<double> sample;
    for (size_t i = 0; i < values.size(); i += 1 + values.size() / 256)
      if (!std::isnan(values[i])) sample.push_back(values[i]);
    std::ranges::sort(sample);
    std::array<double, kRanges - 1> edges{};
    for (size_t k = 0; k < edges.size() && !sample.empty(); ++k)
      edges[k] = sample[(k + 1) * sample.size() / kRanges];
    for (size_t i = 0; i < values.size(); ++i) {
      uint32_t range = 0;
      for (const double edge : edges) range += values[i] > edge;
      ofRow[i] = std::isnan(values[i]) ? kRanges : range;
    }
  }

  Groups(const Feature& feature, Rows rows) : count(feature.levels + 1) {
    for (const int32_t code : rows.gather(feature.codes))
      ofRow.push_back(std::min(static_cast<uint32_t>(code), feature.levels));
  }

  std::vector<uint32_t> ofRow;
  size_t count;
};

// Row-major targets, or what is left of them.
struct Targets {
  // The squares that the groups' means explain, less what chance would give. With a `share`, so
  // much of those means is taken away.
  double explain(const Groups& groups, double share = 0) {
    constexpr double kShrinkage = 10;
    std::vector<double> sums(groups.count * outputs), squares(groups.count);
    std::vector<double> sizes(groups.count, kShrinkage);
    for (size_t i = 0; i < groups.ofRow.size(); ++i) {
      const uint32_t group = groups.ofRow[i];
      ++sizes[group];
      for (size_t k = 0; k < outputs; ++k) {
        const double value = values[i * outputs + k];
        sums[group * outputs + k] += value;
        squares[group] += value * value;
      }
    }
    double explained = 0;
    for (size_t group = 0; group < groups.count; ++group) {
      double between = -squares[group];
      for (const double sum : std::span(sums).subspan(group * outputs, outputs))
        between += sum * sum;
      explained += between / sizes[group];
    }
    for (size_t i = 0; share > 0 && i < values.size(); ++i) {
      const uint32_t group = groups.ofRow[i / outputs];
      values[i] -= share * sums[group * outputs + i % outputs] / sizes[group];
    }
    return explained;
  }

  size_t outputs;
  std::vector<double> values = {};
};

struct Source {
  uint32_t feature;
  Groups groups;
  double alone = 0;   // what it explains by itself
  double beside = 0;  // and beside the other columns
};

// Half the range of most of the values, or 0 where there are fewer than three different ones.
double spreadOf(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  if (values.empty()) return 0;
  const double inner = values[values.size() * 19 / 20] / 2 - values[values.size() / 20] / 2;
  const double whole = values.back() / 2 - values[0] / 2;
  if (std::unique(values.begin(), values.end()) - values.begin() < 3) return 0;
  return inner > 0 ? inner : whole;
}

// Whether, in time order, most of the latest period lies beyond nearly all earlier values. In a
// pair, such a number's further drift would pass for a change in the other.
bool drifts(const Feature& feature, const CrossFit& training) {
  if (training.link != RowLink::kTime) return false;
  const uint8_t last = std::ranges::max(training.folds);
  std::vector<double> earlier, latest;
  for (size_t i = 0; i < training.rows.size(); ++i) {
    const double value = feature.values[training.rows[i]];
    if (!std::isnan(value)) (training.folds[i] == last ? latest : earlier).push_back(value);
  }
  if (earlier.empty() || latest.empty()) return true;
  std::ranges::sort(earlier);
  std::ranges::sort(latest);
  const double middle = latest[latest.size() / 2];
  return middle < earlier[earlier.size() / 20] || middle > earlier[earlier.size() * 19 / 20];
}

// The most telling columns first. Their effects are taken out of `residuals`.
std::vector<Source> fitAdditively(Context& context, const Table& table, Rows rows,
                                  Targets& residuals) {
  std::vector<Source> sources;
  for (uint32_t index = 0; index < table.features.size(); ++index) {
    context.poll();
    const Feature& feature = table.features[index];
    if (feature.levels > kMostLevels) continue;
    Groups groups =
        feature.categorical ? Groups(feature, rows) : Groups(rows.gather(feature.values));
    const double alone = residuals.explain(groups);
    const auto place = std::ranges::upper_bound(sources, alone, std::greater(), &Source::alone);
    sources.insert(place, {index, std::move(groups), alone});
    if (sources.size() > kMostSources) sources.pop_back();
  }
  for (int sweep = 0; sweep < 4; ++sweep) {
    for (Source& source : sources) source.beside += residuals.explain(source.groups, 0.5);
  }
  std::ranges::stable_sort(sources, std::greater(), &Source::beside);
  return sources;
}

using Scored = std::pair<double, Pair>;

void keepBest(std::vector<Scored>& scored, size_t most) {
  std::ranges::stable_sort(scored, std::greater(), &Scored::first);
  scored.resize(std::min(scored.size(), most));
}

}  // namespace

Pairs::Pairs(Context& context, const Table& table, const CrossFit& training) {
  std::vector<uint32_t> list;
  Targets targets{training.outputs};
  for (size_t i = 0; i < training.rows.size(); i += 1 + training.rows.size() / kMostRows) {
    list.push_back(static_cast<uint32_t>(training.rows[i]));
    // A few wild targets would hide every effect.
    for (const double value : std::span(training.targetsOf(i), training.outputs))
      targets.values.push_back(std::clamp(value, -3.0, 3.0));
  }
  const Rows rows(list);
  Targets residuals = targets;
  const std::vector<Source> sources = fitAdditively(context, table, rows, residuals);

  std::vector<std::pair<const Source*, double>> numbers;
  std::vector<Scored> scored;
  std::vector<double> values(rows.size());
  for (const Source& own : sources) {
    const Feature& feature = table.features[own.feature];
    const double spread = spreadOf(rows.gather(feature.values));
    if (spread == 0 || feature.madeFrom[0] >= 0 || numbers.size() == kMostNumbers) continue;
    if (drifts(feature, training)) continue;
    for (const auto& [other, otherSpread] : numbers) {
      context.poll();
      using enum Pair::Operation;
      const double even = std::clamp(spread / otherSpread, 1e-100, 1e100);
      std::vector<Scored> tried;
      for (const auto& [operation, factor] :
           {std::pair(kSum, even), {kSum, -even}, {kSum, -1}, {kRatio, 1}, {kProduct, 1}}) {
        const Pair pair{operation, own.feature, other->feature, factor};
        pair.apply(table, rows, values.data());
        const Groups groups(values);
        const double plainGain = targets.explain(groups) - std::max(own.alone, other->alone);
        tried.emplace_back(residuals.explain(groups) + kShareOfPlainGain * plainGain, pair);
      }
      keepBest(tried, kKeptOfEachPair);
      scored.insert(scored.end(), tried.begin(), tried.end());
    }
    numbers.emplace_back(&own, spread);
  }
  keepBest(scored, kMostColumns);
  for (const Scored& each : scored) pairs_.push_back(each.second);
}

}  // namespace foldrace
