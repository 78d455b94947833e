#pragma once

#include <cstdint>
#include <vector>

#include "base/buffer.h"
#include "simd/dispatch.h"
#include "transforms/design_matrix.h"

namespace foldrace::logistic {

// A quantized panel has this many words in a column. Byte b of word k is row b × kColumnWords + k.
constexpr size_t kColumnWords = kPanelRows / 4;
// Columns of zeros bring their number to a multiple of this.
constexpr size_t kColumnMultiple = 8;

// A cell of column j is lows[j] + steps[j] × its byte.
struct QuantizedPanel {
  const uint32_t* words;
  const float* lows;
  const float* steps;
  size_t columns;
};

// Products take their vector to 16 bits, and sum in integers.
struct QuantizedKernels {
  // Also adds each column's sum, and sum of squares, to those arrays.
  void (*pack)(const double* panel, size_t columns, uint32_t* words, double* lows, double* steps,
               double* sums, double* squares);
  // scores[row] = Σ_j x(row, j) × weights[j]
  void (*multiply)(QuantizedPanel panel, const float* weights, float* scores);
  // sums[j] += Σ_row x(row, j) × values[row]. The panel is in the cache, so
  // meanwhile the `next` one's words are fetched.
  void (*addColumnSums)(QuantizedPanel panel, const float* values, float* sums,
                        const uint32_t* next);
};

FOLDRACE_KERNELS(QuantizedKernels, quantizedKernels)

// A matrix at a byte a cell: an eighth of the memory traffic. Each column of each panel is spread
// over its own range, so an outlier coarsens only its panel, and a one-hot column stays exact.
class QuantizedMatrix {
 public:
  QuantizedMatrix(Context& context, const DesignMatrix& matrix, bool centred);

  size_t paddedColumns() const { return columns_; }
  // The copy is of (x - centre) / spread, or of zeros where the spread is 0.
  const std::vector<double>& centres() const { return centres_; }
  const std::vector<double>& spreads() const { return spreads_; }
  QuantizedPanel panel(size_t index) const {
    const size_t first = index * columns_;
    return {&words_[first * kColumnWords], &lows_[first], &steps_[first], columns_};
  }

 private:
  size_t columns_;
  Buffer<uint32_t> words_;
  Buffer<float> lows_;
  Buffer<float> steps_;
  std::vector<double> centres_;
  std::vector<double> spreads_;
};

// Subnormal products would be slow.
inline float toSingle(double value) {
  return value > 1e-15 || value < -1e-15 ? static_cast<float>(value) : 0;
}

}  // namespace foldrace::logistic
