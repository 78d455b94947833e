#include "transforms/encoder.h"

#include <algorithm>

#include "algebra/functions.h"
#include "transforms/column_fit.h"
#include "transforms/design_matrix.h"

namespace foldrace {
namespace {

using Column = Encoder::Column;

// The level of a column that is zero in every row.
constexpr int32_t kNoLevel = INT32_MAX;

Column numericColumn(uint32_t index, const ColumnFit& training, std::span<const double> values,
                     std::span<const double> others) {
  const ColumnSummary summary = encoderKernels().summarize(values.data(), values.size());
  if (summary.finite == 0) return {.feature = index, .factor = 0};

  Column column{.feature = index, .lowest = summary.lowest, .highest = summary.highest};
  const bool hasMissing = summary.finite < values.size();
  if (hasMissing || others.empty() || !functionKernels().allFinite(others.data(), others.size()))
    column.fill = imputedValue(values, hasMissing, training);
  fitScale(values, hasMissing, training, column);
  if (training.scaling != Scaling::kStandard) {
    double sums[2] = {};
    encoderKernels().moments(values.data(),
                             training.weights.empty() ? nullptr : training.weights.data(),
                             values.size(), hasMissing, column, sums);
    column.mean = sums[0] / training.totalWeight;
  }
  return column;
}

}  // namespace

Encoder::Encoder(Context& context, const Table& table, Rows rows, std::span<const double> weights,
                 Scaling scaling, Imputation imputation, Rows onlyOthers,
                 const AfterFit& afterFit) {
  const ColumnFit training{rows, weights, totalWeight(weights, rows.size()), scaling, imputation};
  std::vector<std::vector<Column>> byFeature(table.features.size());
  context.parallelFor(byFeature.size(), [&](size_t index) {
    const Feature& feature = table.features[index];
    const auto number = static_cast<uint32_t>(index);
    if (feature.categorical) {
      byFeature[index] = oneHotColumns(feature, number, training);
      return;
    }
    Buffer<double> scratch(rows.isRun() ? 0 : rows.size());
    Buffer<double> otherScratch(onlyOthers.isRun() ? 0 : onlyOthers.size());
    const double* values = rows.read(feature.values, scratch.data());
    const double* others = onlyOthers.read(feature.values, otherScratch.data());
    byFeature[index] = {
        numericColumn(number, training, {values, rows.size()}, {others, onlyOthers.size()})};
    if (afterFit) afterFit(byFeature[index][0], values, others);
  });
  for (const auto& columns : byFeature)
    columns_.insert(columns_.end(), columns.begin(), columns.end());
  // Learners need not handle a matrix without columns.
  if (columns_.empty()) columns_.push_back({.level = kNoLevel});
}

Encoder::Encoder(Reader& reader, const TableShape& shape)
    : hasMeans_(shape.format > 1 && reader.flag()) {
  for (size_t left = reader.count(1); left > 0; --left) {
    Column& column = columns_.emplace_back();
    column.feature = reader.index(shape.levels.size());
    if (shape.categorical(column.feature)) {
      column.level = static_cast<int32_t>(reader.index(size_t{kNoLevel} + 1));
      expectSaved(column.level < shape.levels[column.feature] || column.level == kNoLevel,
                  "a category is unknown");
    }
    for (double* value :
         {&column.offset, &column.factor, &column.fill, &column.lowest, &column.highest})
      *value = reader.shortNumber();
    if (hasMeans_) column.mean = reader.shortNumber();
  }
}

void Encoder::save(Writer& writer) const {
  writer.integer(hasMeans_ ? 1 : 0);
  writer.integer(size());
  for (const Column& column : columns_) {
    writer.integer(column.feature);
    if (column.level >= 0) writer.integer(column.level);
    for (const double value :
         {column.offset, column.factor, column.fill, column.lowest, column.highest})
      writer.shortNumber(value);
    if (hasMeans_) writer.shortNumber(column.mean);
  }
}

onnx::Value Encoder::toOnnx(std::span<const onnx::Column> inputs) const {
  std::vector<onnx::Value> parts;
  for (size_t j = 0; j < size();) {
    const onnx::Column& input = inputs[columns_[j].feature];
    std::vector<int32_t> levels;
    for (const uint32_t feature = columns_[j].feature; j < size() && columns_[j].feature == feature;
         ++j)
      levels.push_back(columns_[j].level);
    parts.push_back(input.categorical ? input.oneHot(levels)
                                      : onnx::concat(std::vector(levels.size(), input.value)));
  }
  const onnx::Value x = onnx::concat(parts);
  const auto row = [&](double Column::* member) {
    std::vector<double> values(size());
    std::ranges::transform(columns_, values.begin(), member);
    return x.row(values);
  };
  onnx::Value finite = onnx::where(x.op("IsNaN"), row(&Column::fill), x);
  finite = onnx::where(x > DBL_MAX, row(&Column::highest), finite);
  finite = onnx::where(x < -DBL_MAX, row(&Column::lowest), finite);
  return ((finite * 0.5 - row(&Column::offset) * 0.5) * row(&Column::factor) * 2.0)
      .clip(-kLargest, kLargest);
}

DesignMatrix Encoder::apply(Context& context, const Table& table, Rows rows) const {
  return {context, *this, table, rows};
}

void Encoder::encode(const Table& table, Rows rows, double* panels, size_t firstColumn,
                     size_t endColumn) const {
  constexpr size_t kBlock = 8 * kPanelRows;
  double values[kBlock];
  int32_t scratch[kBlock];
  for (size_t begin = 0; begin < rows.size(); begin += kBlock) {
    const Rows block = rows.slice(begin, std::min(rows.size(), begin + kBlock));
    const int32_t* codes = nullptr;
    for (size_t j = firstColumn; j < std::min(endColumn, size()); ++j) {
      const Column& column = columns_[j];
      const Feature& feature = table.features[column.feature];
      const double* source = values;
      if (!feature.categorical) {
        source = block.read(feature.values, values);
      } else {
        if (codes == nullptr || columns_[j - 1].feature != column.feature)
          codes = block.read(feature.codes, scratch);
        for (size_t i = 0; i < block.size(); ++i) values[i] = codes[i] == column.level ? 1 : 0;
      }
      encoderKernels().encode(source, block.size(), column,
                              panels + begin * size() + j * kPanelRows, size() * kPanelRows);
    }
  }
}

}  // namespace foldrace
