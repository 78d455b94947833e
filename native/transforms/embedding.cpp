#include "transforms/embedding.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "base/sort.h"

namespace foldrace {
namespace {

constexpr size_t kSampleRows = 32768;
constexpr double kFarthest = 1e6;
constexpr float kClip = 3;
constexpr float kLeastRamp = 1e-4F;

}  // namespace

float Embedding::Column::scaled(double value) const {
  if (std::isnan(value)) return NAN;
  // Halving first keeps the difference of two huge values finite.
  const double half = std::clamp(value, -DBL_MAX, DBL_MAX) / 2 - centre / 2;
  return static_cast<float>(std::clamp(half * factor * 2, -kFarthest, kFarthest));
}

Embedding::Column Embedding::fitNumber(const Feature& feature, Rows rows, size_t ramps) {
  Column column;
  std::vector<double> sample;
  const size_t step = (rows.size() / kSampleRows) | 1;
  for (size_t i = 0; i < rows.size(); ++i) {
    const double value = feature.values[rows[i]];
    column.flagsMissing |= std::isnan(value);
    if (i % step == 0 && std::isfinite(value)) sample.push_back(value);
  }
  if (sample.empty()) return column;
  sortNumbers(sample);
  const auto quantile = [&](double share) {
    return sample[static_cast<size_t>(std::round(share * static_cast<double>(sample.size() - 1)))];
  };
  const auto halfSpread = [&](double tail) { return quantile(1 - tail) / 2 - quantile(tail) / 2; };
  column.centre = quantile(0.5);
  // Where most rows hold one value, the quartiles say nothing, and wider quantiles stand in.
  double spread =
      std::max({1.5 * halfSpread(0.25), 0.6 * halfSpread(0.05), 0.2 * halfSpread(0.01)});
  if (!(spread > 0)) spread = halfSpread(0);
  column.factor = spread > DBL_MIN ? 1 / std::min(spread, DBL_MAX) : 0;

  // The quantiles of the values that differ from the median, which may fill most of the rows.
  const auto usual = std::ranges::equal_range(sample, column.centre);
  sample.erase(usual.begin() + 1, usual.end());
  for (size_t knot = 0; ramps > 0 && knot <= ramps; ++knot) {
    const float at =
        column.scaled(quantile(static_cast<double>(knot) / static_cast<double>(ramps)));
    if (column.knots.empty() || at - column.knots.back() >= kLeastRamp) column.knots.push_back(at);
  }
  if (column.knots.size() < 3) column.knots.clear();
  return column;
}

Embedding::Embedding(Context& context, const Table& table, Rows rows, bool withRamps,
                     bool withWaves)
    : columns_(table.features.size()) {
  const auto isOwnNumber = [](const Feature& each) {
    return !each.categorical && each.madeFrom[0] < 0;
  };
  const size_t ramps =
      withRamps || withWaves
          ? rampsFor(std::max<size_t>(std::ranges::count_if(table.features, isOwnNumber), 1))
          : 0;
  context.parallelFor(columns_.size(), [&](size_t index) {
    const Feature& feature = table.features[index];
    if (feature.categorical) {
      columns_[index].categorical = true;
      columns_[index].categories = CategoryMap(feature, rows, kMostCategories);
    } else {
      columns_[index] = fitNumber(feature, rows, isOwnNumber(feature) ? ramps : 0);
      Column& column = columns_[index];
      if (withWaves && !column.knots.empty()) column.waves = std::min(ramps, kMostWaves);
      if (!withRamps) column.knots.clear();
    }
  });
  finish();
}

Embedding::Embedding(Reader& reader, const TableShape& shape) {
  for (size_t feature = 0; feature < shape.levels.size(); ++feature) {
    Column& column = columns_.emplace_back();
    column.categorical = shape.categorical(feature);
    if (column.categorical) {
      column.categories = CategoryMap(reader, shape.levels[feature], kMostCategories);
      continue;
    }
    column.centre = reader.number();
    column.factor = reader.number();
    column.flagsMissing = reader.flag();
    if (shape.format > 2) column.waves = reader.index(kMostWaves + 1);
    column.knots = reader.numbers<float>(reader.index(kMostRamps + 2), 1, kFarthest);
    for (size_t knot = 1; knot < column.knots.size(); ++knot)
      expectSaved(column.knots[knot] - column.knots[knot - 1] >= kLeastRamp,
                  "knots are out of order");
  }
  finish();
}

void Embedding::finish() {
  for (uint32_t feature = 0; feature < columns_.size(); ++feature) {
    Column& column = columns_[feature];
    for (size_t knot = 1; knot < column.knots.size(); ++knot)
      column.slopes.push_back(1 / (column.knots[knot] - column.knots[knot - 1]));
    const size_t inputs = column.categorical
                              ? column.categories.size()
                              : 1 + (column.flagsMissing ? 1 : 0) + column.slopes.size();
    sources_.insert(sources_.end(), inputs + column.waves, feature);
    waves_.insert(waves_.end(), inputs, 0);
    waves_.insert(waves_.end(), column.waves, 1);
  }
}

void Embedding::save(Writer& writer) const {
  for (const Column& column : columns_) {
    if (column.categorical) {
      column.categories.save(writer);
      continue;
    }
    writer.number(column.centre);
    writer.number(column.factor);
    writer.integer(column.flagsMissing ? 1 : 0);
    writer.integer(column.waves);
    writer.integer(column.knots.size());
    writer.numbers(column.knots);
  }
}

size_t Embedding::memory() const {
  size_t bytes = memoryOf(columns_, sources_, waves_);
  for (const Column& column : columns_)
    bytes += memoryOf(column.knots, column.slopes) + column.categories.memory();
  return bytes;
}

CompactRows Embedding::apply(Context& context, const Table& table, Rows rows) const {
  const size_t features = columns_.size();
  CompactRows compact(rows.size() * features);
  context.parallelRanges(rows.size(), 2048, [&](size_t begin, size_t end) {
    for (size_t j = 0; j < features; ++j) {
      const Column& column = columns_[j];
      const Feature& feature = table.features[j];
      for (size_t i = begin; i < end; ++i) {
        compact[i * features + j] = column.categorical ? column.categories(feature.codes[rows[i]])
                                                       : column.scaled(feature.values[rows[i]]);
      }
    }
  });
  return compact;
}

onnx::Value Embedding::toOnnx(std::span<const onnx::Column> inputs) const {
  // An empty part, lest there be none.
  std::vector<onnx::Value> parts = {inputs[0].zeros().slice(1, 0, 0)};
  for (size_t j = 0; j < columns_.size(); ++j) {
    const Column& column = columns_[j];
    if (column.categorical) {
      if (column.categories.size() > 0)
        parts.push_back(inputs[j].oneHot(column.categories.codes()));
      continue;
    }
    const onnx::Value& given = inputs[j].value;
    const onnx::Value isMissing = given.op("IsNaN");
    const onnx::Value scaled =
        ((given.clip(-DBL_MAX, DBL_MAX) / 2.0 - column.centre / 2) * column.factor * 2.0)
            .clip(-kFarthest, kFarthest);
    // A steep ramp would show the rounding to single precision.
    const onnx::Value x = onnx::where(isMissing, given.scalar(0), scaled)
                              .cast(onnx::Type::kFloat)
                              .op("Identity")
                              .cast(onnx::Type::kDouble);
    const onnx::Value clipped = x / (x * x / double{kClip * kClip} + 1.0).op("Sqrt");
    parts.push_back(clipped);
    if (column.flagsMissing) parts.push_back(isMissing.cast(onnx::Type::kDouble));
    if (!column.slopes.empty()) {
      const std::vector<double> knots(column.knots.begin(), column.knots.end() - 1);
      const std::vector<double> slopes(column.slopes.begin(), column.slopes.end());
      parts.push_back(((x - x.row(knots)) * x.row(slopes)).clip(0, 1) - 0.5);
    }
    parts.insert(parts.end(), column.waves, clipped);
  }
  return onnx::concat(parts);
}

// A column at a time, so that the rows' loads and square roots overlap.
void Embedding::expand(const CompactRows& compact, Rows rows, float* inputs, size_t stride) const {
  const size_t features = columns_.size();
  for (size_t i = 0; i < rows.size(); ++i) {
    __builtin_prefetch(&compact[rows[i] * features]);
    std::fill_n(inputs + i * stride, size(), 0.0F);
  }
  for (size_t j = 0; j < features; ++j) {
    const Column& column = columns_[j];
    if (column.categorical) {
      for (size_t i = 0; i < rows.size(); ++i) {
        const float given = compact[rows[i] * features + j];
        if (given > 0) inputs[i * stride + static_cast<size_t>(given) - 1] = 1;
      }
      inputs += column.categories.size();
      continue;
    }
    const float* knots = column.knots.data();
    const float* slopes = column.slopes.data();
    const size_t ramps = column.slopes.size();
    const size_t waves = column.waves;
    const bool flagsMissing = column.flagsMissing;
    for (size_t i = 0; i < rows.size(); ++i) {
      const float given = compact[rows[i] * features + j];
      const float value = std::isnan(given) ? 0 : given;
      float* out = inputs + i * stride;
      const float clipped = value / std::sqrt(1 + value * value / (kClip * kClip));
      *out++ = clipped;
      if (flagsMissing) *out++ = std::isnan(given) ? 1 : 0;
      for (size_t ramp = 0; ramp < ramps; ++ramp)
        out[ramp] = std::min(std::max((value - knots[ramp]) * slopes[ramp], 0.0F), 1.0F) - 0.5F;
      std::fill_n(out + ramps, waves, clipped);
    }
    inputs += (flagsMissing ? 2 : 1) + ramps + waves;
  }
}

}  // namespace foldrace
