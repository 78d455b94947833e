#include "learners/logistic/quantized_matrix.h"

#include <algorithm>
#include <cmath>

#include "algebra/ordered_sum.h"

namespace foldrace::logistic {

namespace {

// Rows of zeros would stretch the last panel's ranges, so its first row takes their place. What
// that will add to the sums, and to the sums of squares after them, is taken off.
Buffer<double> paddedWithFirstRow(const double* panel, size_t rows, size_t columns, double* sums) {
  Buffer<double> padded(columns * kPanelRows);
  const auto copies = static_cast<double>(kPanelRows - rows);
  for (size_t j = 0; j < columns; ++j, panel += kPanelRows) {
    std::fill_n(std::copy_n(panel, rows, &padded[j * kPanelRows]), kPanelRows - rows, *panel);
    sums[j] -= copies * *panel;
    sums[columns + j] -= copies * *panel * *panel;
  }
  return padded;
}

}  // namespace

QuantizedMatrix::QuantizedMatrix(Context& context, const DesignMatrix& matrix, bool centred)
    : columns_((matrix.columns() + kColumnMultiple - 1) / kColumnMultiple * kColumnMultiple),
      words_(matrix.panels() * columns_ * kColumnWords),
      lows_(matrix.panels() * columns_),
      steps_(lows_.size()) {
  Buffer<double> lows(lows_.size());
  Buffer<double> steps(lows_.size());
  const size_t columns = matrix.columns();
  const auto pack = [&](size_t begin, size_t end, double* sums) {
    PanelReader reader(matrix);
    for (size_t index = begin; index < end; ++index) {
      const size_t first = index * columns_;
      uint32_t* words = &words_[first * kColumnWords];
      const double* panel = reader.read(index);
      Buffer<double> padded;
      if (const size_t rows = matrix.rowsIn(index); rows < kPanelRows) {
        padded = paddedWithFirstRow(panel, rows, columns, sums);
        panel = padded.data();
      }
      quantizedKernels().pack(panel, columns, words, &lows[first], &steps[first], sums,
                              sums + columns);
      std::fill(words + columns * kColumnWords, words + columns_ * kColumnWords, 0);
    }
  };
  const std::vector<double> moments = orderedSum(context, matrix.panels(), 4, 2 * columns, pack);
  const auto rows = static_cast<double>(matrix.rows());
  std::vector<double> factors;
  for (size_t j = 0; j < columns; ++j) {
    const double centre = centres_.emplace_back(centred ? moments[j] / rows : 0);
    const double square = moments[columns + j] / rows;
    // The floor is where the subtraction has cancelled.
    const double spread =
        spreads_.emplace_back(std::sqrt(std::max(square - centre * centre, 1e-12 * square)));
    factors.push_back(spread > 0 ? 1 / spread : 0);
  }
  context.parallelFor(matrix.panels(), [&](size_t index) {
    for (size_t j = 0, at = index * columns_; j < columns_; ++j, ++at) {
      lows_[at] = j < columns ? toSingle((lows[at] - centres_[j]) * factors[j]) : 0;
      steps_[at] = j < columns ? toSingle(steps[at] * factors[j]) : 0;
    }
  });
}

}  // namespace foldrace::logistic
