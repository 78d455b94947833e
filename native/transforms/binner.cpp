#include "transforms/binner.h"

#include <algorithm>
#include <cmath>

namespace foldrace {

namespace {

void fitColumn(const Table& table, Rows rows, double phase, Binner::Column& column) {
  const Feature& feature = table.features[column.feature];
  column.categorical = feature.categorical;
  if (feature.categorical) {
    column.categories = CategoryMap(feature, rows, kValueBins);
    column.bins = column.categories.size() + 1;
  } else {
    BinEdges found = findBinEdges(feature, rows, phase);
    column.bins = found.edges.size() + 2;
    column.edges = std::move(found.edges);
    column.edges.resize(kValueBins + 1, HUGE_VAL);
    column.positions = std::move(found.positions);
  }
}

// Each saved edge stands for those that were left out before it too, so the bins keep their
// numbers.
std::vector<double> readUsedEdges(Reader& reader, size_t count) {
  std::vector<double> edges;
  while (const size_t run = reader.index(count - edges.size() + 1))
    edges.resize(edges.size() + run, reader.shortNumber(kUnbounded));
  edges.resize(count, HUGE_VAL);
  return edges;
}

}  // namespace

Binner::Binner(Context& context, const Table& table, Rows rows, size_t copies)
    : columns_(table.features.size()), features_(columns_.size()) {
  context.parallelFor(features_, [&](size_t index) {
    columns_[index].feature = static_cast<uint32_t>(index);
    fitColumn(table, rows, 0.5, columns_[index]);
  });
  std::vector<double> phases;
  for (uint32_t feature = 0; feature < features_; ++feature) {
    // Derived columns are estimates, and no finer than their bins.
    const bool isFull = !columns_[feature].categorical && columns_[feature].bins >= kValueBins &&
                        table.features[feature].madeFrom[0] < 0;
    for (size_t copy = 1; isFull && copy < copies; ++copy) {
      columns_.emplace_back().feature = feature;
      phases.push_back(std::fmod(0.5 + static_cast<double>(copy) / static_cast<double>(copies), 1));
    }
  }
  context.parallelFor(phases.size(), [&](size_t index) {
    fitColumn(table, rows, phases[index], columns_[features_ + index]);
  });
}

Binner::Binner(Reader& reader, const TableShape& shape) : features_(shape.levels.size()) {
  expectSaved(features_ > 0, "a model of trees has no features");
  const size_t further = shape.format > 1 ? reader.count() : 0;
  for (size_t index = 0; index < features_ + further; ++index) {
    Column& column = columns_.emplace_back();
    column.feature = index < features_ ? static_cast<uint32_t>(index) : reader.index(features_);
    column.categorical = shape.categorical(column.feature);
    if (column.categorical) {
      column.categories = CategoryMap(reader, shape.levels[column.feature], kValueBins);
      column.bins = column.categories.size() + 1;
    } else {
      const size_t count = reader.index(kValueBins);
      column.edges =
          shape.format > 2 ? readUsedEdges(reader, count) : reader.numbers(count, 1, kUnbounded);
      expectSaved(std::ranges::is_sorted(column.edges), "bin edges are out of order");
      column.bins = column.edges.size() + 2;
      column.edges.resize(kValueBins + 1, HUGE_VAL);
    }
  }
}

void Binner::save(Writer& writer, const UsedEdges& used) const {
  writer.integer(size() - features_);
  for (size_t index = 0; index < size(); ++index) {
    const Column& column = columns_[index];
    if (index >= features_) writer.integer(column.feature);
    if (column.categorical) {
      column.categories.save(writer);
    } else {
      writer.integer(column.bins - 2);
      size_t next = 0;
      for (size_t edge = 0; edge < column.bins - 2; ++edge) {
        if (!used[index][edge]) continue;
        writer.integer(edge + 1 - next);
        next = edge + 1;
        writer.shortNumber(column.edges[edge]);
      }
      writer.integer(0);
    }
  }
}

size_t Binner::memory() const {
  size_t bytes = memoryOf(columns_);
  for (const Column& column : columns_)
    bytes += memoryOf(column.edges, column.positions) + column.categories.memory();
  return bytes;
}

BinMatrix Binner::apply(Context& context, const Table& table, Rows rows) const {
  constexpr size_t kGrain = 1 << 18;
  BinMatrix matrix(rows.size(), size());
  context.parallelFor(size(), [&](size_t feature) {
    uint8_t* column = matrix.column(feature);
    context.parallelRanges(rows.size(), kGrain, [&](size_t begin, size_t end) {
      applyColumn(table, rows.slice(begin, end), feature, column + begin);
    });
    std::fill(column + rows.size(), column + matrix.stride(), 0);
  });
  return matrix;
}

void Binner::applyColumn(const Table& table, Rows rows, size_t feature, uint8_t* out) const {
  const Column& column = columns_[feature];
  const Feature& source = table.features[column.feature];
  if (column.categorical) {
    for (size_t i = 0; i < rows.size(); ++i) out[i] = column.categories(source.codes[rows[i]]);
    return;
  }
  constexpr size_t kBlock = 1024;
  double scratch[kBlock];
  for (size_t begin = 0; begin < rows.size(); begin += kBlock) {
    const Rows block = rows.slice(begin, std::min(rows.size(), begin + kBlock));
    binKernels().assign(block.read(source.values, scratch), block.size(), column.edges.data(),
                        column.bins - 2, out + begin);
  }
}

}  // namespace foldrace
