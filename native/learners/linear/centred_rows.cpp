#include "learners/linear/centred_rows.h"

#include <cmath>

#include "algebra/ordered_sum.h"

namespace foldrace::linear {
namespace {

constexpr size_t kBatch = 4;
constexpr size_t kPanelGrain = 64;

}  // namespace

CentredRows::CentredRows(Fold& fold, const Settings& settings)
    : fold(fold),
      design(fold, settings, Access::kOnce),
      weight(totalWeight(fold.weights, fold.train.size())),
      centres(columns() + 1) {
  if (!design.intercept) return;
  centres.back() = fold.meanValue();
  // Standard scaling has centred the columns, but for rounding that only a far offset makes large.
  bool centred = settings.choice("scale") == "standard";
  for (size_t j = 0; j < columns(); ++j) {
    const Encoder::Column& column = (*design.encoded->encoder)[j];
    centred = centred && std::abs(column.offset * column.factor) < 100;
  }
  if (!centred || isWide()) findColumnCentres();
}

// Measured from the first row, so that a constant column becomes exactly zero.
void CentredRows::findColumnCentres() {
  const DesignMatrix& matrix = design.encoded->train;
  PanelReader firstReader(matrix);
  const double* firstPanel = firstReader.read(0);
  for (size_t j = 0; j < columns(); ++j) centres[j] = firstPanel[j * kPanelRows];
  const auto add = [&](size_t begin, size_t end, double* sums) {
    PanelReader reader(matrix);
    Buffer<double> shifted(columns() * kPanelRows);
    const std::vector<double> ones(std::max(kPanelRows, columns()), 1);
    for (size_t panel = begin; panel < end; ++panel) {
      double weights[kPanelRows] = {};
      for (size_t row = 0; row < matrix.rowsIn(panel); ++row)
        weights[row] = weightAt(fold.weights, panel * kPanelRows + row);
      centringKernels().centre(reader.read(panel), columns(), centres.data(), ones.data(),
                               ones.data(), shifted.data(), kPanelRows);
      panelKernels().crossProduct(weights, 1, shifted.data(), columns(), 1, sums, columns());
    }
  };
  const auto sums = orderedSum(fold.context, matrix.panels(), kPanelGrain, columns(), add);
  for (size_t j = 0; j < columns(); ++j) centres[j] += sums[j] / weight;
}

void CentredRows::write(PanelReader& reader, size_t panel, double* out, size_t stride) const {
  const DesignMatrix& matrix = design.encoded->train;
  double roots[kPanelRows] = {};
  double* target = out + columns() * stride;
  std::fill_n(target, kPanelRows, 0);
  for (size_t row = 0, i = panel * kPanelRows; row < matrix.rowsIn(panel); ++row, ++i) {
    roots[row] = fold.weights.empty() ? 1 : std::sqrt(fold.weights[i]);
    target[row] = (fold.values[i] - centres.back()) * roots[row];
  }
  centringKernels().centre(reader.read(panel), columns(), centres.data(), design.factors.data(),
                           roots, out, stride);
}

std::vector<double> CentredRows::gram() const {
  const size_t order = columns() + 1;
  const auto add = [&](size_t begin, size_t end, double* sums) {
    PanelReader reader(design.encoded->train);
    Buffer<double> batch(kBatch * order * kPanelRows);
    for (size_t first = begin; first < end; first += kBatch) {
      fold.context.poll();
      const size_t count = std::min(kBatch, end - first);
      for (size_t i = 0; i < count; ++i)
        write(reader, first + i, &batch[i * order * kPanelRows], kPanelRows);
      panelKernels().crossProduct(batch.data(), order, batch.data(), order, count, sums, order);
    }
  };
  return orderedSum(fold.context, design.encoded->train.panels(), kPanelGrain, order * order, add);
}

// Each range of rows is factorised alone, then the triangles are stacked (Demmel, Grigori, Hoemmen
// and Langou, 2012).
std::vector<double> CentredRows::triangle() const {
  constexpr size_t kMostRanges = 32;
  const size_t order = columns() + 1;
  const size_t panels = design.encoded->train.panels();
  const size_t grain = std::max({kPanelGrain, order / 4, panels / kMostRanges + 1});
  Vectors parts((panels + grain - 1) / grain, std::vector<double>(order * order));
  fold.context.parallelRanges(panels, grain, [&](size_t begin, size_t end) {
    PanelReader reader(design.encoded->train);
    Buffer<double> block(kBatch * order * kPanelRows);
    for (size_t first = begin; first < end; first += kBatch) {
      const size_t count = std::min(kBatch, end - first);
      for (size_t i = 0; i < count; ++i)
        write(reader, first + i, &block[i * kPanelRows], count * kPanelRows);
      absorbRows(fold.context, parts[begin / grain].data(), order, block.data(),
                 count * kPanelRows);
    }
  });
  for (size_t part = 1; part < parts.size(); ++part) {
    Buffer<double> block(order * order);
    for (size_t i = 0; i < block.size(); ++i) block[i] = parts[part][i % order * order + i / order];
    absorbRows(fold.context, parts[0].data(), order, block.data(), order);
  }
  return std::move(parts[0]);
}

Vectors CentredRows::byColumn() const {
  const DesignMatrix& matrix = design.encoded->train;
  Vectors result(columns() + 1, std::vector<double>(matrix.rows()));
  fold.context.parallelFor(matrix.panels(), [&](size_t panel) {
    Buffer<double> block(result.size() * kPanelRows);
    PanelReader reader(matrix);
    write(reader, panel, block.data(), kPanelRows);
    for (size_t j = 0; j < result.size(); ++j)
      std::copy_n(&block[j * kPanelRows], matrix.rowsIn(panel), &result[j][panel * kPanelRows]);
  });
  return result;
}

std::vector<double> CentredRows::modelWeights(std::vector<double> coefficients) const {
  double intercept = centres.back();
  for (size_t j = 0; j < columns(); ++j) {
    coefficients[j] *= design.factors[j];
    intercept -= coefficients[j] * centres[j];
  }
  coefficients.push_back(intercept);
  return coefficients;
}

}  // namespace foldrace::linear
