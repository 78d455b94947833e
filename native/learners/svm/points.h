#pragma once

#include <algorithm>
#include <vector>

#include "base/buffer.h"
#include "learners/svm/vector_code.h"

namespace foldrace::svm {

inline size_t wholeBlocks(size_t rows) { return (rows + kBlockRows - 1) / kBlockRows * kBlockRows; }

// Neither kernel's machine changes when every row moves alike, and centred values keep more digits
// in single precision. The limit keeps sums of squares finite.
inline float centred(double value, double centre) {
  return static_cast<float>(std::clamp(value - centre, -1e15, 1e15));
}

// Rows laid out for kernelRow, padded with zeros to whole blocks.
class Points {
 public:
  Points(size_t rows, size_t columns)
      : size_(wholeBlocks(rows)), columns_(columns), values_(size_ * columns + 1) {
    std::fill_n(values_.data(), size_ * columns, 0.0F);
  }

  size_t size() const { return size_; }
  size_t columns() const { return columns_; }

  void set(size_t row, const float* point) {
    for (size_t j = 0; j < columns_; ++j) values_.data()[place(row, j)] = point[j];
  }
  void get(size_t row, float* point) const {
    for (size_t j = 0; j < columns_; ++j) point[j] = values_.data()[place(row, j)];
  }

  // Writes out[begin] to out[end - 1].
  void compare(Kernel kernel, const float* point, size_t begin, size_t end, float* out) const {
    svmKernels().kernelRow(kernel, point, values_.data() + begin * columns_, columns_, end - begin,
                           out + begin);
  }

  // The same for the linear kernel, with one rounding.
  void multiply(const float* point, size_t begin, size_t end, float* out) const {
    svmKernels().products(point, values_.data() + begin * columns_, columns_, end - begin,
                          out + begin);
  }

 private:
  size_t place(size_t row, size_t column) const {
    return (row / kBlockRows * columns_ + column) * kBlockRows + row % kBlockRows;
  }

  size_t size_;
  size_t columns_;
  Buffer<float> values_;
};

}  // namespace foldrace::svm
