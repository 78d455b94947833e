#include "explain/summary.h"

#include <algorithm>
#include <cmath>

#include "base/random.h"

namespace foldrace {
namespace {

constexpr size_t kSampleRows = 4096;

// `cells` are values or codes, with NaN for a missing one. Free text is always missing.
Feature featureOf(bool categorical, std::span<const double> cells) {
  Feature feature;
  feature.categorical = categorical;
  if (!categorical) {
    Buffer<double> values(cells.size());
    std::ranges::copy(cells, values.begin());
    feature.values = SharedSpan(std::move(values));
    return feature;
  }
  Buffer<int32_t> codes(cells.size());
  std::ranges::transform(cells, codes.begin(), [](double cell) {
    return std::isnan(cell) ? -1 : static_cast<int32_t>(cell);
  });
  feature.codes = SharedSpan(std::move(codes));
  feature.texts = std::make_shared<const Texts>(
      Texts{SharedSpan(Buffer<int32_t>(cells.size(), -1)), {}, SharedSpan(Buffer<uint32_t>(1, 0))});
  return feature;
}

double cellAt(const Feature& feature, size_t row) {
  if (!feature.categorical) return feature.values[row];
  return feature.codes[row] < 0 ? NAN : static_cast<double>(feature.codes[row]);
}

}  // namespace

Table summarize(const Table& table) {
  Table summary{kSummaryRows, {}};
  for (const Feature& feature : table.features) {
    Random random(summary.features.size());
    std::vector<double> sample(std::min(table.rows, kSampleRows));
    for (size_t i = 0; i < sample.size(); ++i)
      sample[i] = cellAt(feature, sample.size() == table.rows
                                      ? i
                                      : random.below(static_cast<uint32_t>(table.rows))) +
                  0.0;
    std::sort(sample.begin(), std::partition(sample.begin(), sample.end(),
                                             [](double cell) { return !std::isnan(cell); }));
    std::vector<double> cells(kSummaryRows);
    for (size_t i = 0; i < kSummaryRows; ++i)
      cells[i] = sample[(2 * i + 1) * sample.size() / (2 * kSummaryRows)];
    random.shuffle(cells);
    summary.features.push_back(featureOf(feature.categorical, cells));
  }
  return summary;
}

Table missingRow(const Table& layout) {
  Table row{1, {}};
  for (const Feature& feature : layout.features)
    row.features.push_back(featureOf(feature.categorical, std::vector<double>{NAN}));
  return row;
}

void saveSummary(const Table& summary, Writer& writer) {
  for (const Feature& feature : summary.features) {
    for (size_t row = 0; row < kSummaryRows; ++row) {
      const double cell = cellAt(feature, row);
      if (feature.categorical) {
        writer.integer(feature.codes[row] + 1);
        continue;
      }
      writer.integer(std::isnan(cell) ? 0 : 1);
      if (!std::isnan(cell)) writer.shortNumber(cell);
    }
  }
}

Table loadSummary(Reader& reader, const TableShape& shape) {
  Table summary{kSummaryRows, {}};
  for (size_t feature = 0; feature < shape.levels.size(); ++feature) {
    const bool categorical = shape.categorical(feature);
    std::vector<double> cells(kSummaryRows, NAN);
    for (double& cell : cells) {
      const uint32_t given =
          reader.index(categorical ? static_cast<size_t>(shape.levels[feature]) + 1 : 2);
      if (given == 0) continue;
      cell = categorical        ? given - 1
             : shape.format > 2 ? reader.shortNumber(kUnbounded)
                                : reader.number(kUnbounded);
    }
    summary.features.push_back(featureOf(categorical, cells));
  }
  return summary;
}

}  // namespace foldrace
