#include "engine/distillation.h"

#include <algorithm>
#include <cmath>

#include "base/random.h"

namespace foldrace {
namespace {

constexpr size_t kMadePerRow = 3;
constexpr size_t kLeastMade = 8000;
constexpr size_t kMostMade = 30000;
// A row's partner is the nearest of so many others.
constexpr size_t kTried = 96;
// A less likely class gets no row.
constexpr double kLeastProbability = 0.01;

template <class T>
SharedSpan<T> shared(std::vector<T> values) {
  const auto owner = std::make_shared<std::vector<T>>(std::move(values));
  return {*owner, owner};
}

// A row between two others. `share` of the way is towards the partner.
struct Mix {
  uint32_t base;
  uint32_t partner;
  double share;
  uint64_t seed;
};

// The inverse of the mean gap between rows, so that all features count alike.
double scaleOf(const Feature& feature) {
  double sum = 0;
  double count = 0;
  const size_t rows = feature.values.size();
  for (size_t row = 0; row < rows; ++row) {
    const double gap = std::abs(feature.values[row] - feature.values[(row + rows / 2) % rows]);
    if (!std::isfinite(gap)) continue;
    sum += gap;
    ++count;
  }
  return sum > 0 ? count / sum : 0;
}

double distance(const Table& table, std::span<const double> scales, size_t a, size_t b) {
  double sum = 0;
  for (size_t j = 0; j < scales.size(); ++j) {
    const Feature& feature = table.features[j];
    const double gap = feature.categorical
                           ? static_cast<double>(feature.codes[a] != feature.codes[b])
                           : std::abs(feature.values[a] - feature.values[b]) * scales[j];
    sum += std::isfinite(gap) ? gap : 1;
  }
  return sum;
}

std::vector<Mix> drawMixes(Context& context, const Table& table, uint64_t seed) {
  std::vector<double> scales(table.features.size());
  std::ranges::transform(table.features, scales.begin(), scaleOf);
  std::vector<Mix> mixes(std::clamp(kMadePerRow * table.rows, kLeastMade, kMostMade));
  const auto rows = static_cast<uint32_t>(table.rows);
  context.parallelRanges(mixes.size(), 256, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      Random random(deriveSeed(seed, i));
      Mix& mix = mixes[i];
      mix.base = mix.partner = random.below(rows);
      double nearest = INFINITY;
      for (size_t tried = 0; tried < std::min<size_t>(kTried, rows / 10 + 1); ++tried) {
        const uint32_t other = random.below(rows);
        const double own = distance(table, scales, mix.base, other);
        if (other == mix.base || own >= nearest) continue;
        nearest = own;
        mix.partner = other;
      }
      mix.share = random.uniform() / 2;
      mix.seed = random.next();
    }
  });
  return mixes;
}

// Quantities are blended. A category, a code, a date or a text comes whole from one of the two
// rows.
Table mixedRows(const Table& table, std::span<const Mix> mixes) {
  Table mixed{mixes.size(), table.features};
  for (size_t j = 0; j < table.features.size(); ++j) {
    Feature& feature = mixed.features[j];
    std::vector<uint32_t> sources;
    for (const Mix& mix : mixes) {
      const bool takesPartner = Random(deriveSeed(mix.seed, j)).uniform() < mix.share;
      sources.push_back(takesPartner ? mix.partner : mix.base);
    }
    const Rows rows(sources);
    std::vector<double> values = rows.gather(feature.values);
    for (size_t i = 0; i < values.size() && feature.derive == Derive::kNothing; ++i) {
      const double own = feature.values[mixes[i].base];
      const double share = 2 * mixes[i].share * Random(deriveSeed(~mixes[i].seed, j)).uniform();
      const double between = own + share * (feature.values[mixes[i].partner] - own);
      if (std::isfinite(between)) values[i] = between;
    }
    feature.values = shared(std::move(values));
    feature.codes = shared(rows.gather(feature.codes));
    if (feature.texts) {
      const Texts& texts = *feature.texts;
      feature.texts = std::make_shared<const Texts>(
          Texts{shared(rows.gather(texts.codes)), texts.units, texts.offsets});
    }
  }
  return mixed;
}

}  // namespace

Dataset withTaughtRows(Context& context, const Dataset& data, const Fitted& teacher,
                       uint64_t seed) {
  const std::vector<Mix> made = drawMixes(context, data, seed);
  const size_t width = teacher.width();
  std::vector<double> predictions(made.size() * width);
  teacher.predict(context, mixedRows(data, made), predictions.data());

  std::vector<Mix> mixes;
  std::vector<int32_t> labels(data.labels.begin(), data.labels.end());
  std::vector<double> values(data.values.begin(), data.values.end());
  std::vector<double> weights;
  for (uint32_t row = 0; row < data.rows; ++row) {
    mixes.push_back({row, row, 0, 0});
    weights.push_back(weightAt(data.weights, row));
  }
  // A probability becomes a row of that class, with that weight.
  for (size_t at = 0; at < predictions.size(); ++at) {
    if (data.classes > 0 && predictions[at] < kLeastProbability) continue;
    const Mix& mix = mixes.emplace_back(made[at / width]);
    weights.push_back(weightAt(data.weights, mix.base) * (data.classes > 0 ? predictions[at] : 1));
    if (data.classes > 0) {
      labels.push_back(static_cast<int32_t>(at % width));
    } else {
      values.push_back(predictions[at]);
    }
  }
  // A row and those made from it stay on one side of every inner split.
  std::vector<uint32_t> ranks;
  ranks.reserve(mixes.size());
  for (const Mix& mix : mixes)
    ranks.push_back(data.ranks.empty() ? mix.base : data.ranks[mix.base]);

  Dataset taught = data;
  static_cast<Table&>(taught) = mixedRows(data, mixes);
  taught.labels = shared(std::move(labels));
  taught.values = shared(std::move(values));
  taught.weights = shared(std::move(weights));
  taught.ranks = shared(std::move(ranks));
  if (taught.link == RowLink::kNone) taught.link = RowLink::kGroups;
  return taught;
}

}  // namespace foldrace
